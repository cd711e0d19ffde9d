// Paint, laid over the ground's cover before that is weathered and lit.

#include "land/materials.glsl"
#include "land/paint.glsl"

const float EDGE_GAIN = 5.0;     // how much a hard brush's edge is sharpened, close up
const float EDGE_NOISE = 0.35;   // and how ragged it is
const float FAR_MOTTLE = 0.3;

Cover with_material(Cover under, float number, float amount, Ground ground) {
    if (amount <= 0.0) {
        return under;
    }
    vec4 tint = paint_tints[int(number) - 1], style = paint_styles[int(number) - 1];
    vec4 color = vec4(tint.rgb, 1.0);
#if PAINTED > 1  // some paint has a texture
    if (style.y >= 0.0) {
        color = triplanar(int(style.y), ground);
    }
#endif
    return mix_covers(under, Cover(color.rgb, tint.a, style.x), min(amount, 1.0) * color.a);
}

// An amount between four texels. Where they differ much, a hard brush ended, and it is made crisp.
float crisp(vec4 amounts, vec4 weights, float gain, float noise) {
    vec2 most = max(amounts.xy, amounts.zw), least = min(amounts.xy, amounts.zw);
    float hard = smoothstep(0.1, 0.25, max(most.x, most.y) - min(least.x, least.y));
    float amount = dot(amounts, weights);
    float edge = amount - 0.5 + noise * EDGE_NOISE * 4.0 * amount * (1.0 - amount);
    return mix(amount, clamp(edge * gain + 0.5, 0.0, max(most.x, most.y)), hard);
}

Cover near_cover(Cover under, Ground ground, float cells_to_a_pixel) {
    vec4 t[4];
    vec4 weights = paint_texels(ground.position.xz, t);
    mat4 fields = transpose(mat4(t[0], t[1], t[2], t[3]));

    // The two materials that show most, as a number and an amount.
    vec2 first = vec2(0.0), second = vec2(0.0);
    vec4 firsts = vec4(0.0), seconds = vec4(0.0);
    for (int i = 0; i < 8; ++i) {
        vec4 number = vec4(t[i >> 1][2 * (i & 1)]);
        vec4 amounts = vec4(equal(fields[0], number)) * fields[1]
                     + vec4(equal(fields[2], number)) * fields[3];
        vec2 found = vec2(number.x, dot(amounts, weights));
        if (found.x != first.x && found.y > second.y) {
            bool leads = found.y > first.y;
            second = leads ? first : found;
            seconds = leads ? firsts : amounts;
            first = leads ? found : first;
            firsts = leads ? amounts : firsts;
        }
    }
    float gain = clamp(0.35 / cells_to_a_pixel, 1.0, EDGE_GAIN);
    float both = crisp(firsts + seconds, weights, gain, ground.fine);
    float upper = second.x > 0.0 ? min(crisp(firsts, weights, gain, 0.0), both) : both;
    Cover cover = with_material(under, second.x, (both - upper) / max(1.0 - upper, 1e-4), ground);
    return with_material(cover, first.x, first.x > 0.0 ? upper : 0.0, ground);
}

Cover painted(Cover under, Ground ground) {
    vec2 xz = ground.position.xz;
    float size = max(max(length(ground.across.xz / cell), length(ground.down.xz / cell)), 1e-6);
    ivec4 slots = page_slots_at(xz);
    if (slots.z == 0) {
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
        cover = mix_covers(cover, mix_covers(under, Cover(root * root, FAR_MOTTLE, 0.0), found.a), far);
    }
    return cover;
}
