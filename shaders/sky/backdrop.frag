#version 330 core
// Below the horizon: a plain, or a calm sea, for the map to stand in.

#include "include/atmosphere.glsl"
#include "water/plane.glsl"

uniform sampler2D u_grain;
uniform vec3 u_plain;
uniform float u_width;
uniform vec2 u_eye_cells;
uniform vec2 u_cell;

out vec4 result;

void main() {
    vec3 direction = normalize(v_heading), up = vec3(0.0, 1.0, 0.0);
    vec3 ground = on_level(direction);
#if FLOODED
    vec3 color = mix(u_water, sky(reflect(direction, up)), fresnel(direction, up));
#else
    vec4 fields = texture(u_grain, (ground.xz + u_eye_cells * u_cell) / u_width * 0.45) - 0.5;
    vec3 patches = fields.a * vec3(0.8, 0.5, 0.3) + fields.b * 0.25;
    vec3 color = u_plain * (0.8 + patches) * light(up, 1.0, 1.0);
#endif
    result = through(haze(ground), color);
}
