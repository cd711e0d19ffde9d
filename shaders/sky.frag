#version 330 core
// Above the horizon: sky, sun and clouds.

#include "air.glsl"

uniform sampler2D u_grain;
uniform float u_clouds;

in vec3 v_heading;

out vec4 result;

void main() {
    vec3 direction = normalize(v_heading);
    float off_sun = max(1.0 - dot(direction, u_sun), 0.0);
    float sun = clamp(3.0 - off_sun * 1e4, 0.0, 1.0) * 4.0 + 3e-4 / (off_sun + 8e-4);
    vec3 color = sky(direction) + u_sunlight * (u_glow * sun);

    vec2 overhead = direction.xz / (abs(direction.y) + 0.14) * 0.11;
    vec4 field = texture(u_grain, overhead) - 0.5;
    float wisps = DETAIL > 1 ? texture(u_grain, overhead * 5.3).a - 0.5 : field.b;
    float thickness = (field.a + 0.17 * wisps + u_clouds * 0.8 - 0.42) * 3.2;
    float cover = smoothstep(0.0, 1.0, thickness) * clamp(direction.y * 6.0 - 0.1, 0.0, 1.0);
    vec3 cloud = (u_sunlight * 0.42 + u_horizon * 0.7) * (1.0 - 0.3 * max(thickness - 0.7, 0.0));
    result = vec4(encode(mix(color, cloud, cover * min(u_clouds * 10.0, 0.9))), 1.0);
}
