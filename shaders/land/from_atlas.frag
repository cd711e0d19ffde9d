#version 330 core
// Draws the land from the atlas. Close by, where its texels would show, grain is laid over them.

#include "include/detail_noise.glsl"

uniform sampler2D u_atlas;

in vec2 v_uv;
flat in vec4 v_square;
in vec4 v_haze;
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
    texel.rgb *= 1.0 + grain(v_grain.xyz, v_normal).w * v_grain.w * texel.a;
#endif
    result = vec4(texel.rgb * v_haze.a + v_haze.rgb, 1.0);
}
