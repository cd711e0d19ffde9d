#version 330 core
// For each sample: its normal, how hollow it is, and broad noise for the materials.

#include "lighting/window.glsl"

uniform sampler2D u_detail_noise;
uniform vec4 u_noise[4];  // for each layer of noise: repeats to a sample, and where the window starts
uniform float u_level;

out vec4 result;

vec2 noise_at(int layer, ivec2 here) {
    return (vec2(here - u_window.xy) + 0.5 * exp2(-u_level)) * u_noise[layer].xy + u_noise[layer].zw;
}

void main() {
    ivec2 here = min(ivec2(gl_FragCoord.xy), u_window.zw);  // the rest is padding, for the mipmaps
    ivec2 low = max(here - 1, u_window.xy), high = min(here + 1, u_window.zw);
    float own = height(here);
    vec2 before = vec2(height(here - ivec2(1, 0)), height(here - ivec2(0, 1))) - own;
    vec2 after = vec2(height(here + ivec2(1, 0)), height(here + ivec2(0, 1))) - own;

    // Central differences, one-sided on the border, as Heightmap.normals has them.
    vec2 slope = (after - before) / (vec2(high - low) * u_cell);
    vec3 normal = normalize(vec3(-slope.x, 1.0, -slope.y));
    float hollow = dot((after + before) / u_cell, vec2(high - low - 1)) * normal.y;
    hollow /= abs(hollow) + 0.6;

    float broad = 0.8 * textureLod(u_detail_noise, noise_at(0, here), max(u_level - 2.0, 0.0)).a;
    broad += 0.45 * textureLod(u_detail_noise, noise_at(1, here).yx, u_level).a;
    broad += 0.22 * (textureLod(u_detail_noise, noise_at(2, here), u_level).b - 0.5);
#if ENDLESS  // patches many spans wide, which hide the others' repeats
    broad += 0.5 * (textureLod(u_detail_noise, noise_at(3, here), max(u_level - 5.0, 0.0)).a - 0.5);
#endif
    result = vec4(normal.xz, hollow, broad * 2.0 - 1.25) * 0.5 + 128.0 / 255.0;
}
