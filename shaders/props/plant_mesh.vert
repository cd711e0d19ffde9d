#version 330 core
// A vertex of a near plant.

#undef FOLIAGE
#define FOLIAGE 1
#include "props/attributes.glsl"
#include "props/plant_light.glsl"

out vec3 v_normal;
out vec4 v_color;
out vec2 v_uv;

void main() {
    Instance it = instance(0);
    mat3 turn = rotation(it);
    vec3 position = it.position + turn * a_position * it.scale;
    float height = (a_position.y - KIND_FOOT) / it.rect.w;
    position.xz += it.wind * (KIND_SWAY * height * height);
    v_normal = turn * a_normal;
    v_color = a_color * it.tint;
    v_uv = a_uv;
    light_plant(it, position, height);
    emit(it.shown && it.mesh_share > 0.0, position, position);
}
