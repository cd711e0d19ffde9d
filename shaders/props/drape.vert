#version 330 core
// A vertex of a picture that lies on the ground.

#include "props/grid.glsl"

out vec3 v_position;
out vec3 v_normal;
out vec2 v_texel;
flat out vec4 v_rect;
flat out vec4 v_tint;
flat out int v_lit;

void main() {
    Instance it = instance(grid_member());
    vec2 corner = grid_corner(), size = it.rect.zw * it.scale;
    float c = cos(it.angles.x), s = sin(it.angles.x);
    vec2 place = it.position.xz + mat2(c, s, -s, c) * (0.5 * corner * size);
    v_position = emit_on_ground(it.shown, place, max(size.x, size.y));
    v_normal = ground_normal(place);
    v_texel = (0.5 + 0.5 * corner) * it.rect.zw;
    v_rect = it.rect;
    v_tint = it.tint;
    v_lit = int(it.lit);
}
