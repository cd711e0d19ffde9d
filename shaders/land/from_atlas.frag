#version 330 core
// Draws the land from the atlas. Close by, where its texels would show, grain is laid over them.

#include "include/decals.glsl"
#include "land/grain.glsl"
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
in vec4 v_grain;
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
    Overlay overlay = WIDE_CELLS != 0 ? overlay_at(v_grain.xyz) : Overlay(v_grain, vec4(0.0));
    texel.rgb *= overlay_gain(overlay, u_sharp_noise, v_normal, texel.a * GRAIN_OF_ROCK);
#endif
    result = vec4(texel.rgb * v_haze.a + v_haze.rgb, 1.0);
#if UNLIT_DECALS
    result.rgb = covered_by(unlit_decals(v_place, dFdx(v_place), dFdy(v_place)), result.rgb);
#endif
#if HAS_HOLES
    if (in_hole(v_place)) discard;
#endif
}
