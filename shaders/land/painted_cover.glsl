// Paint, laid over the ground's cover before that is weathered and lit.

#include "land/materials.glsl"
#include "land/paint.glsl"

const float EDGE_GAIN = 5.0;     // how much a hard brush's edge is sharpened, close up
const float EDGE_NOISE = 0.35;   // and how ragged it is
const float SOFT_RANGE = 0.1, HARD_RANGE = 0.9;  // of an amount, across three texels
const float FAR_MOTTLE = 0.3;

Cover with_material(Cover under, float number, float amount, Ground ground) {
    if (amount <= 0.0 || number == 0.0) {
        return under;
    }
    vec4 tint = paint_tints[int(number) - 1], style = paint_styles[int(number) - 1];
    vec4 color = vec4(tint.rgb, 1.0);
#if TEXTURED_PAINT
    if (style.y >= 0.0) {
        color = triplanar(int(style.y), ground);
    }
#endif
    return mix_covers(under, Cover(color.rgb, tint.a, style.x, style.z), min(amount, 1.0) * color.a);
}

// How much a texel has of each of two materials, and of neither.
vec3 shares(vec4 texel, vec2 numbers) {
    vec2 own = vec2(equal(numbers, texel.xx)) * texel.y + vec2(equal(numbers, texel.zz)) * texel.w;
    return vec3(own, max(1.0 - own.x - own.y, 0.0));
}

// A shock filter: each share is pushed towards the least or the most round it, whichever is nearer.
// An even slope lies halfway between the two, and so stays. `weights` are those of the four texels
// from `corner`. Each of them has its own bounds, which blend, so that no texel's outline shows.
vec3 crisp(vec3 found, vec2 numbers, ivec2 corner, vec4 weights, bool varies, float gain, float noise) {
    vec3 lows[4] = vec3[4](vec3(1.0), vec3(1.0), vec3(1.0), vec3(1.0));
    vec3 highs[4] = vec3[4](vec3(0.0), vec3(0.0), vec3(0.0), vec3(0.0));
    for (int i = 0; i < (varies ? 16 : 0); ++i) {
        ivec2 at = ivec2(i & 3, i >> 2) - 1;
        vec3 there = shares(paint_texel(corner + at), numbers);
        for (int j = 0; j < 4; ++j) {
            bool beside = all(lessThan(abs(at - ivec2(j & 1, j >> 1)), ivec2(2)));
            lows[j] = beside ? min(lows[j], there) : lows[j];
            highs[j] = beside ? max(highs[j], there) : highs[j];
        }
    }
    vec3 low = mat4x3(lows[0], lows[1], lows[2], lows[3]) * weights;
    vec3 range = max(mat4x3(highs[0], highs[1], highs[2], highs[3]) * weights - low, 1e-4);
    vec3 way = clamp((found - low) / range, 0.0, 1.0), hard = smoothstep(SOFT_RANGE, HARD_RANGE, range);
    way += vec3(1.0, 1.0, -1.0) * hard * noise * EDGE_NOISE * 4.0 * way * (1.0 - way);
    way = clamp((way - 0.5) * mix(vec3(1.0), vec3(gain), hard * hard) + 0.5, 0.0, 1.0);
    vec3 pushed = varies ? low + range * way : found;
    pushed += 1e-3 * found;  // where three meet, all could be pushed to 0
    return pushed / (pushed.x + pushed.y + pushed.z);
}

Cover near_cover(Cover under, Ground ground, float cells_to_a_pixel) {
    vec4 t[4];
    ivec2 corner;
    vec4 weights = paint_texels(ground.position.xz, t, corner);
    mat4 fields = transpose(mat4(t[0], t[1], t[2], t[3]));

    // The two materials that show most, as a number and an amount.
    vec2 first = vec2(0.0), second = vec2(0.0);
    for (int i = 0; i < 8; ++i) {
        vec4 number = vec4(t[i >> 1][2 * (i & 1)]);
        vec4 amounts = vec4(equal(fields[0], number)) * fields[1]
                     + vec4(equal(fields[2], number)) * fields[3];
        vec2 found = vec2(number.x, dot(amounts, weights));
        if (found.x != first.x && found.y > second.y) {
            bool leads = found.y > first.y;
            second = leads ? first : found;
            first = leads ? found : first;
        }
    }
    float gain = clamp(0.35 / cells_to_a_pixel, 1.0, EDGE_GAIN);
    bool varies = gain > 1.0 && (t[0] != t[1] || t[0] != t[2] || t[0] != t[3]);
    vec3 share = shares(vec4(first, second), vec2(first.x, second.x));
    float noise = ground.fine * min(gain - 1.0, 1.0);
    share = crisp(share, vec2(first.x, second.x), corner, weights, varies, gain, noise);
    Cover cover = with_material(under, second.x, share.y / max(1.0 - share.x, 1e-4), ground);
    return with_material(cover, first.x, share.x, ground);
}

Cover painted(Cover under, Ground ground) {
    vec2 xz = ground.position.xz;
    float size = max(max(length(ground.across.xz / cell), length(ground.down.xz / cell)), 1e-6);
    ivec4 slots = page_slots_at(xz);
    if (slots.y == 0) {
        return under;
    }
    float far = slots.x == 0 ? 1.0 : smoothstep(0.5, 1.0, size);
    Cover cover = under;
    if (far < 1.0) {
        cover = near_cover(under, ground, size);
    }
    if (far > 0.0) {
        vec4 found = far_paint(xz, max(log2(size) - 0.5, 0.0));
        vec3 root = found.rgb / max(found.a, 1e-4);
        cover = mix_covers(cover, mix_covers(under, Cover(root * root, FAR_MOTTLE, 0.0, 0.0), found.a), far);
    }
    return cover;
}
