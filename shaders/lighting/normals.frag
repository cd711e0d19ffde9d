#version 330 core
// For each sample: its normal, how hollow it is, and broad noise for the materials.

uniform sampler2D u_heights;
uniform sampler2D u_grain;
uniform vec2 u_cell;

out vec4 result;

float height(int x, int z) {
    return texelFetch(u_heights, ivec2(x, z), 0).x;
}

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy), last = textureSize(u_heights, 0) - 1;
    ivec2 low = max(here - 1, 0), high = min(here + 1, last);
    float own = height(here.x, here.y);
    vec2 before = vec2(height(low.x, here.y), height(here.x, low.y)) - own;
    vec2 after = vec2(height(high.x, here.y), height(here.x, high.y)) - own;

    // Central differences, one-sided on the border, as Heightmap.normals has them.
    vec2 slope = (after - before) / (vec2(high - low) * u_cell);
    vec3 normal = normalize(vec3(-slope.x, 1.0, -slope.y));
    float hollow = dot((after + before) / u_cell, vec2(high - low - 1)) * normal.y;
    hollow /= abs(hollow) + 0.6;

    vec2 extent = vec2(max(last, 128)) * u_cell;
    vec2 at = gl_FragCoord.xy * u_cell / max(extent.x, extent.y);
    float broad = 0.8 * textureLod(u_grain, at * 1.3, 0.0).a;
    broad += 0.45 * textureLod(u_grain, at.yx * 5.7, 0.0).a;
    broad += 0.22 * (texelFetch(u_grain, here & 255, 0).b - 0.5);
    result = vec4(normal.xz, hollow, broad * 2.0 - 1.25) * 0.5 + 128.0 / 255.0;
}
