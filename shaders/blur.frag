#version 330 core
// Multiplies each row of the source by a banded matrix, and writes the result transposed.
// A fragment works out one x of four source rows, which share their weights.

#include "packed.glsl"

uniform sampler2D u_weights;  // a row for each x: the first source texel, then the weights
uniform bool u_keep;
uniform sampler2D u_ring;     // where a kept ring comes from; laid out as the target is

out vec4 result;

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    int x = here.y;
    ivec4 rows = min(4 * here.x + LANES, u_size.y - 1);
    vec4 own = vec4(height(x, rows.x), height(x, rows.y), height(x, rows.z), height(x, rows.w));

    int texels = (u_size.x + 3) >> 2;
    int column = int(texelFetch(u_weights, ivec2(0, x), 0).x);
    int count = textureSize(u_weights, 0).x;
    // The weights sum to 1, so summing rises gives the same mean, with smaller rounding errors.
    vec4 rise = vec4(0.0);
    for (int i = 1; i < count; ++i) {
        vec4 weights = texelFetch(u_weights, ivec2(i, x), 0);
        rise += vec4(
            dot(weights, texelFetch(u_source, ivec2(column, rows.x), 0) - own.x),
            dot(weights, texelFetch(u_source, ivec2(column, rows.y), 0) - own.y),
            dot(weights, texelFetch(u_source, ivec2(column, rows.z), 0) - own.z),
            dot(weights, texelFetch(u_source, ivec2(column, rows.w), 0) - own.w));
        column = column + 1 == texels ? 0 : column + 1;
    }
    result = own + rise;
    if (u_keep) {
        result = mix(result, texelFetch(u_ring, here, 0), on_ring(here, u_size.yx));
    }
}
