#version 330 core
// The cut face of the map: topsoil over layers of rock.

#include "include/atmosphere.glsl"

uniform sampler2D u_grain;
uniform float u_width;

in vec3 v_position;
in vec3 v_place;
flat in vec3 v_normal;

out vec4 result;

void main() {
    vec3 at = v_place / u_width;
    vec4 beds = texture(u_grain, vec2(at.x * 0.25, at.y * 5.0 + at.z * 1.5));
    vec3 rock = mix(vec3(0.12, 0.085, 0.06), vec3(0.34, 0.27, 0.2), 0.6 * beds.a + 0.4 * beds.b);
    vec3 color = mix(vec3(0.06, 0.04, 0.025), rock, smoothstep(0.001, 0.006, at.z));
    result = through(haze(v_position), color * light(v_normal, 0.8, 1.2));
}
