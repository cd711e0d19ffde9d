#version 330 core
// Sky, sun and clouds, and below the horizon a plain or a sea for the map to stand in.

#include "air.glsl"
#include "sea.glsl"

uniform sampler2D u_grain;
uniform float u_clouds;
uniform vec3 u_plain;
uniform bool u_flooded;
uniform float u_width;
uniform vec2 u_eye_cells;
uniform vec2 u_cell;

out vec4 result;

void main() {
    vec3 direction = normalize(v_heading), up = vec3(0.0, 1.0, 0.0);
    vec3 ground = on_level(direction);
    bool above = direction.y > 0.0 || u_level > v_start.y;

    // One fetch serves for the clouds and for the plain's fields.
    vec2 overhead = direction.xz / (abs(direction.y) + 0.14) * 0.085;
    vec2 at = above ? overhead : (ground.xz + u_eye_cells * u_cell) / u_width * 0.45;
    float field = texture(u_grain, at).a - 0.5;
#if DETAIL > 1
    field += 0.17 * (texture(u_grain, at * 5.3).a - 0.5);
#endif

    if (above) {
        vec3 color = sky(direction);
        float off_sun = 1.0 - dot(direction, u_sun);
        color += u_sunlight * (u_glow * (smoothstep(-3e-4, -2e-4, -off_sun) * 4.0 + 3e-4 / (off_sun + 8e-4)));
        float thickness = (field + u_clouds * 0.8 - 0.42) * 3.2;
        float cover = smoothstep(0.0, 1.0, thickness) * smoothstep(0.01, 0.2, direction.y);
        vec3 cloud = (u_sunlight * 0.42 + u_horizon * 0.7) * (1.0 - 0.25 * clamp(thickness - 0.7, 0.0, 2.0));
        result = vec4(encode(mix(color, cloud, cover * min(u_clouds * 10.0, 0.9))), 1.0);
    } else {
        vec3 plain = u_plain * (0.8 + field * vec3(0.9, 0.6, 0.4)) * light(up, 1.0, 1.0);
        vec3 sea = mix(u_water, sky(reflect(direction, up)), fresnel(direction, up));
        result = through(haze(ground), u_flooded ? sea : plain);
    }
}
