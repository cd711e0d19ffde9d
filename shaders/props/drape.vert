#version 330 core
// A vertex of a picture that lies on the ground: of its own grid, or of the land's patches.

#include "land/ground.glsl"
#if ON_PATCHES  // early, since it declares gl_Position invariant, which must come before any use
#include "land/level_of_detail.glsl"
#endif
#include "props/grid.glsl"

out vec3 v_position;
out vec3 v_normal;
out vec2 v_texel;
flat out vec4 v_rect;
flat out vec4 v_tint;
flat out int v_lit;

void main() {
    Instance it = instance(ON_PATCHES != 0 ? 0 : grid_member());
    vec2 size = it.rect.zw * it.scale;
    float c = cos(it.angles.x), s = sin(it.angles.x);
    mat2 turn = mat2(c, s, -s, c);
#if ON_PATCHES
    v_position = land_vertex().position;
    vec2 corner = 2.0 * (v_position.xz - it.position.xz) * turn / size;
    // Drawn as much nearer as a small drape is, it too covers the grass.
    float pull = GRID_PULL * min(cell.x, cell.y) + PIXEL_PULL / pixels_per_unit(v_position);
    emit(true, v_position, pulled(v_position, pull));
#else
    vec2 corner = grid_corner();
    vec2 place = it.position.xz + turn * (0.5 * corner * size);
    v_position = emit_on_ground(it.shown, place, max(size.x, size.y));
#endif
    v_normal = ground_normal(v_position.xz);
    v_texel = (0.5 + 0.5 * corner) * it.rect.zw;
    v_rect = it.rect;
    v_tint = it.tint;
    v_lit = int(it.lit);
}
