#version 330 core
// A vertex of a prop's model, whose lowest point is at the prop's position.

#undef FOLIAGE
#define FOLIAGE 0
#define ALIGNED
#include "props/attributes.glsl"
#include "props/instance.glsl"
#if POSED
#include "props/pose.glsl"
#endif

out vec3 v_position;
out vec3 v_normal;
out vec4 v_color;
out vec2 v_uv;
flat out float v_opacity;
flat out int v_lit;
#if CROWD
flat out vec2 v_crowd;  // the share of its pixels that its mesh draws, and its radius
out vec2 v_own_shadow;  // `past_own_shadow` and `sunny_side`
#endif

void main() {
    Instance it = instance(0);
    mat3 turn = rotation(it);
    vec3 position = a_position, normal = a_normal;
#if POSED
    read_pose(int(it.rect.x), position, normal);
#endif
    v_position = it.position + (turn * position - it.up * it.rect.y) * it.scale;
    v_normal = turn * normal;
    v_color = a_color * vec4(it.tint.rgb, 1.0);
    v_uv = a_uv;
    v_opacity = it.tint.a;
    v_lit = int(it.lit);
#if CROWD
    v_crowd = vec2(it.mesh_share, it.radius);
    v_own_shadow = vec2(past_own_shadow(it, v_position), sunny_side(it, v_position));
    it.shown = it.shown && (SHADOW != 0 || it.mesh_share > 0.0);
#endif
    emit(it.shown, v_position, v_position);
}
