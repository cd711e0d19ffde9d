#version 330 core
// The cut face of the map: topsoil over layers of rock.

#include "include/atmosphere.glsl"
#include "include/detail_noise.glsl"
#include "lighting/light.glsl"
#include "water/body.glsl"

const vec3 TOPSOIL = vec3(0.06, 0.04, 0.025);
const vec3 DARK_ROCK = vec3(0.12, 0.085, 0.06), PALE_ROCK = vec3(0.34, 0.27, 0.2);

in vec3 v_from_eye;
in vec3 v_place;
flat in vec3 v_normal;

out vec4 result;

void main() {
    vec3 at = v_place / land_width;
    vec4 beds = texture(u_detail_noise, vec2(at.x * 0.25, at.y * 5.0 + at.z * 1.5));
    vec3 rock = mix(DARK_ROCK, PALE_ROCK, 0.6 * beds.a + 0.4 * beds.b);
    vec3 color = mix(TOPSOIL, rock, smoothstep(0.001, 0.006, at.z));
    vec3 light = lit(vec3(1.0), v_normal, 0.8, 1.2);
#if LIGHTS
    light += lights_on(eye + v_from_eye, v_normal);
#endif
    color *= light;
#if SEA && !BOUNDED
    color = under_water(color, max(water_level - v_place.y, 0.0) * (1.0 + OFFSHORE_DEEPENING));
#endif
    result = vec4(through(haze(v_from_eye), color), 1.0);
}
