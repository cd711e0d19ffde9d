#version 330 core
// Multiplies each column of the source by a narrow banded matrix, four columns to a fragment.

#include "filters/packed.glsl"

uniform sampler2D u_weights;  // Banded.model: rows near the start, one middle row, rows near the end
uniform int u_radius;
uniform bool u_keep;
uniform sampler2D u_ring;  // where a kept ring comes from

out vec4 result;

// The texel in row `z`, which then moves on. It wraps round: where the map does not, it weighs 0.
vec4 next(int column, inout int z) {
    vec4 texel = texelFetch(u_source, ivec2(column, z), 0);
    z = z + 1 == u_size.y ? 0 : z + 1;
    return texel;
}

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy), table = textureSize(u_weights, 0);
    int row = min(here.y, max(here.y - (u_size.y - table.y), table.y >> 1));
    int z = (here.y + u_radius * (u_size.y - 1)) % u_size.y;
    vec4 own = texelFetch(u_source, here, 0);

    vec4 rise = vec4(0.0);
    for (int i = 0; i < table.x; ++i) {
        vec4 weights = texelFetch(u_weights, ivec2(i, row), 0);
        rise += weights.x * (next(here.x, z) - own);
        rise += weights.y * (next(here.x, z) - own);
        rise += weights.z * (next(here.x, z) - own);
        rise += weights.w * (next(here.x, z) - own);
    }
    result = own + rise;
    if (u_keep) {
        result = mix(result, texelFetch(u_ring, here, 0), on_ring(here, u_size));
    }
}
