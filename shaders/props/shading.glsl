// The light on props and plants.

#include "include/frame.glsl"
#include "include/atmosphere.glsl"
#include "lighting/light.glsl"
#include "props/cut_out.glsl"
#include "props/leaf.glsl"
#include "props/shadow.glsl"
#include "props/srgb.glsl"
#include "water/body.glsl"

uniform float u_side;  // draw only what is above the water (1), below it (-1), or all (0)
uniform vec2 u_alphas; // and only the pixels whose opacity is from x up to y

bool in_this_pass(vec3 position, float opacity) {
    bool on_this_side = u_side == 0.0 || (depth_under_water(position) > 0.0) == (u_side < 0.0);
    return on_this_side && opacity >= u_alphas.x && opacity < u_alphas.y;
}

// For the screen, with premultiplied alpha. A pass that takes opaque pixels makes all so.
vec4 blendable(vec3 albedo, vec3 light, bool is_lit, vec3 position, float opacity) {
    vec4 air = plain_haze(position - eye);
    vec3 color = through(air, albedo * light);
    if (!is_lit) {  // its very own colour, with no tone curve
        color = mix(encode(air.rgb / max(1.0 - air.a, 1e-6)), to_srgb(albedo), air.a);
    }
#if SEA || INLAND
    float depth = depth_under_water(position);
    depth *= silt(position.y + depth);
    color = mix(color, through(air, body_color(depth)), murk(depth));
#endif
#if UNLIT_DECALS
    color = covered_by(unlit_decals(position), color);
#endif
    return vec4(color, 1.0) * (u_alphas.y > 1.0 ? 1.0 : opacity);
}

// Whether something stops the sun at this texel of the shadow map. For the `opacity` of a whole
// prop, the pattern repeats every two texels, so that the filter evens it out. The `alpha` of its
// picture may be the average of a few thin leaves, which needs finer steps than that pattern has.
bool casts_shadow(float opacity, float alpha) {
    ivec2 texel = ivec2(gl_FragCoord.xy) & 1;
    return opacity > 0.2 * float(1 + 2 * (texel.x ^ texel.y) + texel.y) && alpha > dither(gl_FragCoord.xy);
}

float unshadowed(vec3 position, vec3 normal) {
#if SHADOW_MAP
    return prop_shadow(position, normal);
#else
    return 1.0;
#endif
}
