#version 330 core
// Draws the land from the atlas. Close by, where its texels would show, noise is laid over them.

#include "include/detail_noise.glsl"
#include "include/decals.glsl"
#include "land/in_hole.glsl"

uniform sampler2D u_atlas;
uniform sampler2D u_sharp_noise;

in vec2 v_uv;
flat in vec4 v_square;
in vec4 v_haze;
#if HAS_HOLES || UNLIT_DECALS
in vec2 v_place;
#endif
#if NEAR
in vec4 v_noise;
in vec3 v_normal;
#endif

out vec4 result;

void main() {
#if MULTISAMPLED  // a pixel's centre can lie outside its triangle, and so in another square
    vec4 texel = texture(u_atlas, clamp(v_uv, v_square.xy, v_square.zw));
#else
    vec4 texel = texture(u_atlas, v_uv);
#endif
#if NEAR
    texel.rgb *= 1.0 + detail_noise(u_sharp_noise, v_noise.xyz, v_normal).w * v_noise.w * texel.a;
#endif
    result = vec4(texel.rgb * v_haze.a + v_haze.rgb, 1.0);
#if UNLIT_DECALS
    result.rgb = covered_by(unlit_decals(v_place, dFdx(v_place), dFdy(v_place)), result.rgb);
#endif
#if HAS_HOLES
    if (in_hole(v_place)) discard;
#endif
}
