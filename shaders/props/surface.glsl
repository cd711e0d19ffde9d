// The colour of a model's part before it is lit.

#include "props/srgb.glsl"

uniform sampler2D u_image;
uniform float u_cutoff;  // the alpha below which there is a hole

vec4 surface_color(vec4 color, vec2 uv) {
#if HAS_IMAGE
    vec4 texel = texture(u_image, uv);
    color *= vec4(from_srgb(texel.rgb), texel.a);
#endif
    return color;
}
