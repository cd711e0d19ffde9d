#version 330 core
// For each texel of the shadows' grid: the height that casts shadows, and the ambient occlusion.

#include "land/holes.glsl"
#include "lighting/ambient_occlusion.glsl"

uniform int u_stride;   // samples to a texel
uniform float u_reach;  // of the ambient occlusion, in samples

#if HAS_HOLES
uniform ivec3 u_to_table;  // the window's first sample in the page table's cells, and its level
uniform float u_lowest;    // of the land
#endif

out vec4 result;

void main() {
    ivec2 here = min(ivec2(gl_FragCoord.xy) * u_stride, u_window.zw);
    // The highest of a block lets thin walls cast shadows. Taken in opposite pairs, an even slope
    // cancels out, and so does not shade itself.
    float own = height(here), highest = own;
    int radius = u_stride / 2;
    for (int z = 0; z <= radius; ++z) {
        for (int x = -radius; x <= radius; ++x) {
            float a = height(here + ivec2(x, z)), b = height(here - ivec2(x, z));
            highest = max(highest, min(a + b - own, max(a, b)));
        }
    }
#if HAS_HOLES  // a sample casts no shadow once all four of its cells are cut away
    ivec2 at = u_to_table.xy + ((here - u_window.xy) << u_to_table.z);
    if (is_cut(at) && is_cut(at - 1) && is_cut(at - ivec2(1, 0)) && is_cut(at - ivec2(0, 1))) {
        highest = min(highest, u_lowest);
    }
#endif
    result = vec4(highest, ambient_occlusion(here, u_reach), 0.0, 0.0);
}
