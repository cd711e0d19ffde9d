// A picture from the atlas of render/props/atlas.py.

#include "props/srgb.glsl"

uniform sampler2D u_image;

// Linear colour and straight alpha at `texel`, which counts from the corner of `rect`.
vec4 from_atlas(vec4 rect, vec2 texel) {
    vec2 across = dFdx(texel), down = dFdy(texel);
    vec2 pixel = max(sqrt(across * across + down * down), 1e-6);
    float last = max(floor(log2(max(rect.z, rect.w) + 0.5)) - SMALLEST_LEVEL, 0.0);
    float level = clamp(0.5 * log2(pixel.x * pixel.y) - 0.25, 0.0, last);
    // An enlarged texel is a square of one colour, as `pygame.transform.scale` would make it.
    texel = mix(texel, floor(texel) + 0.5, lessThan(pixel, vec2(0.75)));
    float margin = 0.5 * exp2(ceil(level));
    texel = max(min(texel, ceil(rect.zw / (2.0 * margin)) * 2.0 * margin - margin), margin);
    vec4 color = textureLod(u_image, (rect.xy + texel) / vec2(textureSize(u_image, 0)), level);
    return vec4(from_srgb(min(color.rgb / max(color.a, 1e-4), 1.0)), color.a);
}
