#version 330 core
// Lights one patch, into its square of the atlas.

#include "include/atmosphere.glsl"
#include "land/atlas.glsl"
#include "land/shading.glsl"

flat in ivec3 v_patch;

out vec4 result;

void main() {
    vec2 texel = vec2(ivec2(gl_FragCoord.xy) & (SQUARE - 1));
    vec2 xz = (vec2(v_patch.xy) + texel / texels_to_a_cell(v_patch.z)) * cell;
    float height = ENDLESS != 0 ? ground_height(xz) : surface_height(xz);
    vec3 at = vec3(xz.x, height, xz.y), up = vec3(0.0, 1.0, 0.0);
    LitGround ground = lit_ground(Fragment(at, at, at, up, height, clip_at(cells_at(xz)), 1.0));
    result = vec4(encode(ground.color), ground.grain / GRAIN_OF_ROCK);
}
