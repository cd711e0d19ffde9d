#version 330 core
// A sprite's pixels, with premultiplied alpha. With multisampling, its alpha is its coverage.

#include "props/shading.glsl"
#include "props/atlas.glsl"

in vec3 v_position;
in vec2 v_texel;
flat in vec4 v_rect;
flat in vec4 v_tint;
flat in int v_lit;
flat in float v_lift;

out vec4 result;

const float FACING = 0.75;  // a picture has its own shading, so it takes this much sun from any side

void main() {
    vec4 color = from_atlas(v_rect, v_texel);
#if CUT_OUT
    color.a = covered(color.a, 0.5, texels_per_pixel(v_texel) / max(v_rect.z, v_rect.w));
#endif
#if SHADOW
    if (!casts_shadow(v_tint.a, color.a)) discard;
    result = vec4(0.0);
#else
    color *= v_tint;
    if (!in_this_pass(v_position, color.a)) discard;
    float sun = sun_visibility(v_position) * unshadowed(v_position + sun_direction * v_lift, vec3(0.0));
    vec3 normal = normalize(sun_direction + vec3(0.0, 1.01, 0.0));
    vec3 light = lit(vec3(1.0), normal, FACING * sun, 1.0);
#if LIGHTS
    light += lights_on(v_position, vec3(0.0));
#endif
    result = blendable(color.rgb, light, v_lit != 0, v_position, color.a);
#if MULTISAMPLED
    result.a = color.a;
#endif
#endif
}
