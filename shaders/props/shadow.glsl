// The shadows of props and foliage: cascades that lie side by side in one depth texture.

#include "props/block.glsl"

uniform sampler2DShadow u_prop_shadows;

#if defined(ON_LEAVES) || defined(ON_RIPPLES)  // where no shadow's edge can be followed
const bool SOFT_SHADOWS = false;
#else
const bool SOFT_SHADOWS = true;  // in the finest cascade, whose texels may be seen from very close
#endif
const float SHADE = 0.84;          // light bounces into a small shadow from all round it
const float CASCADE_EDGE = 0.97;   // beyond it, a filter would reach into the next cascade
const float CASCADE_BLEND = 0.17;  // the border over which one gives way to the next

// 1 well inside a cascade, and 0 outside it.
float cascade_weight(vec3 position, int cascade) {
    vec3 inside = abs(in_cascade(position, cascade));
    return clamp((CASCADE_EDGE - max(max(inside.x, inside.y), inside.z)) / CASCADE_BLEND, 0.0, 1.0);
}

// 1 where the shadow comes from texels that are wider than `texel`, and 0 where it is from finer.
float share_coarser(vec3 position, float texel) {
    float finer = 0.0;
    for (int cascade = 0; cascade < cascade_count && shadow_texel < texel * cascades[cascade].w; cascade++) {
        finer = cascade_weight(position, cascade);
    }
    return min(2.0 - 2.0 * finer, 1.0);
}

// A tent over five texels by five, from nine bilinear comparisons. Its edges show no steps.
float soft_shadow(vec3 at) {
    vec2 size = vec2(textureSize(u_prop_shadows, 0)), corner = floor(at.xy * size + 0.5);
    vec2 within = at.xy * size + 0.5 - corner;
    // Along each axis, three taps each blend two texels in the ratio of their weights.
    vec3 across = vec3(4.0 - 3.0 * within.x, 7.0, 1.0 + 3.0 * within.x);
    vec3 down = vec3(4.0 - 3.0 * within.y, 7.0, 1.0 + 3.0 * within.y);
    const vec3 PAIRS = vec3(-2.5, -0.5, 1.5);
    vec3 x = (corner.x + PAIRS + vec3(3.0 - 2.0 * within.x, 3.0 + within.x, within.x) / across) / size.x;
    vec3 y = (corner.y + PAIRS + vec3(3.0 - 2.0 * within.y, 3.0 + within.y, within.y) / down) / size.y;
    float sum = 0.0;
    for (int i = 0; i < 3; ++i) {
        sum += down[i] * dot(across, vec3(textureLod(u_prop_shadows, vec3(x.x, y[i], at.z), 0.0),
                                          textureLod(u_prop_shadows, vec3(x.y, y[i], at.z), 0.0),
                                          textureLod(u_prop_shadows, vec3(x.z, y[i], at.z), 0.0)));
    }
    return sum / 144.0;
}

float cascade_shadow(vec3 position, vec3 normal, int cascade) {
    float texel = shadow_texel / cascades[cascade].w;
    bool soft = SOFT_SHADOWS && cascade == 0;
    vec3 inside = in_cascade(position + ((soft ? 3.0 : 2.0) * normal + sun_axes[2]) * texel, cascade);
    vec3 at = inside * 0.5 + 0.5;
    at.x = (at.x + float(cascade)) / float(cascade_count);
    if (soft) return soft_shadow(at);
#ifdef ON_RIPPLES
    return textureLod(u_prop_shadows, at, 0.0);
#endif
    vec2 spread = vec2(0.5 / float(cascade_count), 0.5) * shadow_texel;
    // Four bilinear comparisons on a turned square.
    return 0.25 * (textureLod(u_prop_shadows, at + vec3(spread * vec2(0.9, 0.4), 0.0), 0.0)
                 + textureLod(u_prop_shadows, at + vec3(spread * vec2(-0.4, 0.9), 0.0), 0.0)
                 + textureLod(u_prop_shadows, at + vec3(spread * vec2(-0.9, -0.4), 0.0), 0.0)
                 + textureLod(u_prop_shadows, at + vec3(spread * vec2(0.4, -0.9), 0.0), 0.0));
}

// The share of the sun that reaches a surface which is itself in the shadow map.
float prop_shadow(vec3 position, vec3 normal) {
    float shade = 0.0, left = clamp((1.0 - from_focus(position) / shadow_reach) / SHADOW_FADE, 0.0, 1.0);
    for (int i = 0; i < cascade_count && left > 0.0; i++) {
        // Given `i` itself as an index, Mesa unrolls the loop, and the land's shader grows by half.
        int cascade = min(i, cascade_count);
        float weight = left * cascade_weight(position, cascade);
        if (weight > 0.0) {
            shade += weight * (1.0 - cascade_shadow(position, normal, cascade));
            left -= weight;
        }
    }
    return 1.0 - SHADE * shade;
}

// The same for a surface that casts no shadow into the map, such as the land.
float prop_shadow(vec3 position) {
    return prop_shadow(position, vec3(0.0));
}
