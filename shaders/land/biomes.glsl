// How much each region shows at a place: land/borders.py works out the same shares.
// BIOMES counts the biomes. Region 0 is the Look's own, and they follow it.

#include "include/frame.glsl"

// The palettes' tables, for materials.glsl. Beside them lie the table of noise and the masks.
uniform sampler2D u_palette;

#if BIOMES
vec4 beside_tables(vec2 texel) {
    return textureLod(u_palette, (texel + 0.5) / vec2(textureSize(u_palette, 0)), 0.0);
}

float border_noise(int read, vec2 xz) {
    vec2 uv = xz * mat2(border_turns[read].xy, border_turns[read].zw);
    uv += read == 0 ? border_shifts.xy : border_shifts.zw;
    return beside_tables(vec2(TABLE.x, 0.0) + fract(uv) * BORDER_NOISE_SIDE).x;
}

// By the number of the region. They sum to 1.
float[BIOMES + 1] region_shares(vec2 xz) {
    vec4 ramps = beside_tables(clamp(xz * to_masks.xy + to_masks.zw, mask_limits.xy, mask_limits.zw));
    float noise = clamp((border_noise(0, xz) + border_noise(1, xz) - 1.0) * BORDER_NOISE_GAIN, -1.0, 1.0);
    vec4 over = smoothstep(-0.5, 0.5, (ramps - 0.5) * (1.0 + 2.0 * RAGGEDNESS) + RAGGEDNESS * noise);
    float shares[BIOMES + 1];
    float rest = 1.0;
    for (int region = BIOMES; region > 0; --region) {
        shares[region] = rest * over[region - 1];
        rest -= shares[region];
    }
    shares[0] = rest;
    return shares;
}
#endif
