// Pictures with holes, which are drawn with no blending and so in any order.
//
// A cut-out ends where its alpha crosses a cutoff. Far off, though, each pixel averages leaves and
// holes, and a cutoff would drop every pixel of a sparse picture. There the alpha is taken as the
// share of the pixel that is covered, and that share of the pixels, or of their samples, is drawn.

// The picture's size on screen, in pixels, at which that starts: see render/props/cover.py.
uniform float u_dithered_size;

const float SAMPLES = 4.0;  // to a pixel, as a rule, with multisampling

// Interleaved gradient noise: from 0 to 1, and evenly spread over any few pixels.
float dither(vec2 pixel) {
    return fract(52.9829189 * fract(dot(pixel, vec2(0.06711056, 0.00583715))));
}

float texels_per_pixel(vec2 texel) {
    vec2 across = dFdx(texel), down = dFdy(texel);
    return sqrt(max(dot(across, across), dot(down, down)));
}

// The share of this pixel to draw, which is 0 or 1 without multisampling. `pixel` is the width of
// a pixel, as a share of the picture's longer side.
float covered(float alpha, float cutoff, float pixel) {
    // Filtering starts to blend a mipmap in at twice its size, and software jumps to it at 1.4 times.
    float dithered = clamp(5.0 * pixel * u_dithered_size - 2.5, 0.0, 1.0);
    // The axes are swapped so that this is independent of the dither in `is_mesh_pixel`.
    float noise = 0.02 + 0.96 * dither(gl_FragCoord.yx);
#if MULTISAMPLED
    // The edge is a pixel wide, but stops short of texels that are too clear to have a colour.
    float crisp = clamp((alpha - cutoff) / clamp(fwidth(alpha), 1e-3, 1.6 * cutoff) + 0.5, 0.0, 1.0);
    return mix(crisp, floor(alpha * SAMPLES + noise) / SAMPLES, dithered);
#else
    return step(mix(cutoff, noise, dithered), alpha);
#endif
}
