#version 330 core
// A near plant. With multisampling, its alpha is its coverage.

#include "props/plant_shading.glsl"
#include "props/surface.glsl"

in vec3 v_normal;
in vec4 v_color;
in vec2 v_uv;

out vec4 result;

#if LEAN_LEAVES
// The vertex shader has lit the leaf. Its texture is only pale grey, so that can simply darken it.
void main() {
    vec4 texel = surface_texel_at(v_uv);
    float coverage = surface_coverage(texel.a, 1.0, v_uv);
    if (coverage <= 0.0 || !is_mesh_pixel()) discard;
    result = vec4(v_color.rgb * mix(1.0, texel.g, v_color.a), coverage);
}
#else
void main() {
    vec4 color = surface_color(v_color, v_uv);
    float coverage = surface_coverage(color.a, v_color.a, v_uv);
    if (coverage <= 0.0 || !is_mesh_pixel()) discard;
    float facing = dot(normalize(v_normal), sun_direction) * (gl_FrontFacing || u_leafy ? 1.0 : -1.0);
    result = vec4(shade_plant(color.rgb, facing), coverage);
}
#endif
