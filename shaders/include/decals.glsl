// The Look's decals, which render/decals.py packs into one texture. The lit ones come first.

#include "include/frame.glsl"

#if LIT_DECALS || UNLIT_DECALS
uniform sampler2D u_decals;

// A step between pixels, in texels, as one in the texture that cannot reach out of a slot's margin.
vec2 decal_step(vec2 texels) {
    return texels * decal_texel / max(length(texels) / DECAL_MARGIN, 1.0);
}

// Some decals, each over those before it: premultiplied sRGB. The next pixels are `across` and `down`.
vec4 decals_at(int first, int end, vec2 xz, vec2 across, vec2 down) {
    vec4 sum = vec4(0.0);
    for (int i = first; i < end; ++i) {
        if (xz == clamp(xz, decal_areas[i].xy, decal_areas[i].zw)) {
            vec2 scale = decal_mappings[i].xy, uv = (xz * scale + decal_mappings[i].zw) * decal_texel;
            vec4 coat = textureGrad(u_decals, uv, decal_step(across * scale), decal_step(down * scale));
            sum = coat + sum * (1.0 - coat.a);
        }
    }
    return sum;
}
#endif

#if LIT_DECALS
// The ground's linear colour and its bumpiness, under the lit decals. They mix as a blit does, so
// that a faint one is faint on dark ground too.
vec4 under_lit_decals(vec4 albedo, vec2 xz, vec2 across, vec2 down) {
    vec4 coat = decals_at(0, decal_counts.x, xz, across, down);
    vec3 mixed = coat.rgb + pow(max(albedo.rgb, 1e-6), vec3(1.0 / 2.2)) * (1.0 - coat.a);
    return vec4(pow(max(mixed, 1e-6), vec3(2.2)), albedo.a * (1.0 - coat.a));
}
#endif

#if UNLIT_DECALS
// For a surface whose slope is unknown, or a vertex.
vec4 unlit_decals(vec3 position) {
    vec2 pixel = vec2(1.0 / pixels_per_unit(position), 0.0);
    return decals_at(decal_counts.x, decal_counts.y, position.xz, pixel, pixel.yx);
}

vec4 unlit_decals(vec2 xz, vec2 across, vec2 down) {
    return decals_at(decal_counts.x, decal_counts.y, xz, across, down);
}

// A colour for the screen, under unlit decals.
vec3 covered_by(vec4 coat, vec3 color) {
    return coat.rgb + color * (1.0 - coat.a);
}
#endif
