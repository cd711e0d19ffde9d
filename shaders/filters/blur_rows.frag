#version 330 core
// Multiplies each row of the source by a banded matrix, four results to a fragment.

#include "filters/packed.glsl"

// A row for each result: how far back its first source texel is, then the weights. The table is
// for a shorter map, whose middle texel stands for all that are clear of the borders.
uniform sampler2D u_weights;

out vec4 result;

vec4 weights(int i, int x) {
    return texelFetch(u_weights, ivec2(i, x), 0);
}

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    ivec2 table = textureSize(u_weights, 0);
    int texels = (u_size.x + 3) >> 2, entries = table.y >> 2;
    int x = 4 * min(here.x, max(here.x - (texels - entries), entries >> 1));
    int column = here.x - int(weights(0, x).x);
    column += column < 0 ? texels : 0;
    vec4 own = texelFetch(u_source, here, 0);

    // The weights sum to 1, so summing rises gives the same mean, with smaller rounding errors.
    vec4 rise = vec4(0.0), before = vec4(0.0);
    for (int i = 1; i < table.x; ++i) {
        vec4 now = weights(i, x);
#if INNER  // clear of the borders, each result has its neighbour's weights, moved along by one
        mat4 block = mat4(now, before.w, now.xyz, before.zw, now.xy, before.yzw, now.x);
        before = now;
#else
        mat4 block = mat4(now, weights(i, x + 1), weights(i, x + 2), weights(i, x + 3));
#endif
        rise += (texelFetch(u_source, ivec2(column, here.y), 0) - own.x) * block;
        column = column + 1 == texels ? 0 : column + 1;
    }
    result = own.x + rise;
}
