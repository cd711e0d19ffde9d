// The cells that are cut out of the land.

#include "land/pages.glsl"

uniform sampler2D u_holes;  // a texel to a cell

// `at` counts cells from the corner of the page table.
bool is_cut(ivec2 at) {
    int slot = page_slots(at >> PAGE_CELL_BITS).z;
    ivec2 texel = slot_place(max(slot, 1), HOLES_BITS) * PAGE_CELLS + (at & (PAGE_CELLS - 1));
    return slot != 0 && texelFetch(u_holes, texel, 0).x > 0.0;
}
