#version 330 core
// Lights one patch, into its square of the atlas.

#include "land/atlas.glsl"
#include "include/atmosphere.glsl"
#include "include/detail_noise.glsl"
#include "land/materials.glsl"
#include "lighting/shadows.glsl"
#include "land/shading.glsl"

uniform sampler2D u_heights;

flat in ivec3 v_patch;

out vec4 result;

void main() {
    vec2 texel = vec2(ivec2(gl_FragCoord.xy) & (SQUARE - 1));
    vec2 cells = vec2(v_patch.xy) + texel / texels_to_a_cell(v_patch.z);
    float height = textureLod(u_heights, (cells + 0.5) * u_to_surface, 0.0).x;
    vec3 normal = vec3(0.0, 1.0, 0.0);
    vec4 color = lit_ground(vec3(cells * u_cell, height).xzy, height, normal);
    result = vec4(encode(color.rgb), color.a);
}
