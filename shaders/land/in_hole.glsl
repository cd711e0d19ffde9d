// Whether a place in scene space is in a hole. Land with none pays nothing.

#include "include/frame.glsl"
#include "land/holes.glsl"

bool in_hole(vec2 xz) {
#if HAS_HOLES
    ivec2 at = min(ivec2(floor(xz / cell)), last_sample - 1);
    return is_cut((ENDLESS != 0 ? at : max(at, 0)) + page_offset * PAGE_CELLS);
#else
    return false;
#endif
}
