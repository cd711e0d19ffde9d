// The colour of a model's part before it is lit.

#include "props/cut_out.glsl"
#include "props/srgb.glsl"

uniform sampler2D u_image;  // with premultiplied alpha
uniform float u_cutoff;  // the alpha below which there is a hole

// The texture's sRGB colour, with straight alpha.
vec4 surface_texel_at(vec2 uv) {
#if HAS_IMAGE
    vec4 texel = texture(u_image, uv);
    return vec4(min(texel.rgb / max(texel.a, 1e-4), 1.0), texel.a);
#else
    return vec4(1.0);
#endif
}

vec4 surface_color(vec4 color, vec2 uv) {
#if HAS_IMAGE
    vec4 texel = surface_texel_at(uv);
    color *= vec4(from_srgb(texel.rgb), texel.a);
#endif
    return color;
}

// The share of this pixel to draw. `alpha` is the texture's times the vertices'.
float surface_coverage(float alpha, float vertex_alpha, vec2 uv) {
#if CUT_OUT && HAS_IMAGE
    // A mipmap's alpha is the share of its texels that have passed the cutoff already.
    vec2 size = vec2(textureSize(u_image, 0));
    float texels = texels_per_pixel(uv * size), mipmapped = clamp(texels - 1.0, 0.0, 1.0);
    float share = vertex_alpha >= u_cutoff ? alpha / vertex_alpha : 0.0;
    alpha = mix(alpha, share, mipmapped);
    return covered(alpha, mix(u_cutoff, 0.5, mipmapped), texels / max(size.x, size.y));
#elif CUT_OUT
    return covered(alpha, u_cutoff, 0.0);
#else
    return 1.0;
#endif
}
