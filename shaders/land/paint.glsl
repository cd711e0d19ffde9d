// Looking paint up in the atlases of render/layer_textures.py.

#include "include/frame.glsl"
#include "land/pages.glsl"

uniform sampler2D u_paint_texels;  // two materials and their amounts, four texels to a cell
uniform sampler2D u_paint_colors;  // what those look like from afar, a texel to a cell, with mipmaps

ivec4 page_slots_at(vec2 xz) {
    return page_slots(ivec2(floor(xz / cell / float(PAGE_CELLS))) + page_offset);
}

// A material's number and its amount, 0 to 1, twice.
vec4 paint_texel(ivec2 at) {
    int slot = page_slots((at >> PAGE_TEXEL_BITS) + page_offset).x;
    if (slot == 0) {
        return vec4(0.0);
    }
    vec4 texel = texelFetch(u_paint_texels, slot_place(slot, NEAR_PAINT_BITS) * PAGE_TEXELS + (at & (PAGE_TEXELS - 1)), 0);
    return vec4(round(texel.x * 255.0), texel.y, round(texel.z * 255.0), texel.w);
}

// The root of the colour, multiplied by the coverage, and the coverage, over `1 << level` cells.
vec4 far_paint(vec2 xz, float level) {
    int slot = page_slots_at(xz).y;
    if (slot == 0) {
        return vec4(0.0);
    }
    float side = float(PAGE_CELLS), inset = min(0.5 * exp2(ceil(level)), 0.5 * side);
    vec2 within = clamp(fract(xz / cell / side) * side, inset, side - inset);
    vec2 uv = (vec2(slot_place(slot, FAR_PAINT_BITS)) * side + within) / vec2(textureSize(u_paint_colors, 0));
    return textureLod(u_paint_colors, uv, level);
}

// The weights of the four texels round a place. The first of them is at `corner`.
vec4 paint_texels(vec2 xz, out vec4 texels[4], out ivec2 corner) {
    vec2 at = xz / cell * float(PAGE_TEXELS / PAGE_CELLS) - 0.5, share = fract(at);
    corner = ivec2(floor(at));
    for (int i = 0; i < 4; ++i) {
        texels[i] = paint_texel(corner + ivec2(i & 1, i >> 1));
    }
    return vec2(1.0 - share.x, share.x).xyxy * vec2(1.0 - share.y, share.y).xxyy;
}

float paint_coverage(vec2 xz) {
#if PAINTED
    if (page_slots_at(xz).x == 0) {
        return far_paint(xz, 0.0).a;
    }
    vec4 t[4];
    ivec2 corner;
    vec4 weights = paint_texels(xz, t, corner);
    return dot(weights, vec4(t[0].y + t[0].w, t[1].y + t[1].w, t[2].y + t[2].w, t[3].y + t[3].w));
#else
    return 0.0;
#endif
}
