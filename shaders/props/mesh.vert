#version 330 core
// A vertex of a model.

#include "props/instance.glsl"
#include "lighting/light.glsl"

layout(location = 0) in vec3 a_position;
layout(location = 1) in vec3 a_normal;
layout(location = 2) in vec4 a_color;
layout(location = 3) in vec2 a_uv;

out vec3 v_position;
out vec3 v_normal;
out vec4 v_color;
out vec2 v_uv;
#if FOLIAGE
out float v_sun;
out float v_height;
flat out float v_lift;
flat out float v_mesh_share;
#else
flat out float v_opacity;
#endif

void main() {
    Instance it = instance(0);
    mat3 turn = rotation(it);
#if !FOLIAGE
    it.position -= it.up * it.rect.y * it.scale;
#endif
    v_position = it.position + turn * a_position * it.scale;
    v_normal = turn * a_normal;
    v_color = a_color * vec4(it.tint.rgb, 1.0);
    v_uv = a_uv;
#if FOLIAGE
    v_height = (a_position.y - KIND_FOOT) / it.rect.w;
    v_position.xz += it.wind * (KIND_SWAY * v_height * v_height);
    v_sun = sun_visibility(v_position);
    v_lift = SHADOW_LIFT * it.scale * it.rect.z;
    v_mesh_share = it.mesh_share;
#else
    v_opacity = it.tint.a;
#endif
    emit(it.shown && it.mesh_share > 0.0, v_position, v_position);
}
