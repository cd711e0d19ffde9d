#version 330 core
// A vertex of a near plant.

#undef FOLIAGE
#define FOLIAGE 1
#include "props/attributes.glsl"
#include "props/plant_light.glsl"
#include "props/plant_color.glsl"

out vec3 v_normal;
out vec4 v_color;  // with LEAN_LEAVES: for the screen, and the share that the haze lets through
out vec2 v_uv;

// 0 while the eye is in a plant's crown, as a chase camera's often is, and 1 once it is clear.
float clear_of_eye(Instance it) {
    float aside = distance(eye.xz, it.position.xz) / (it.scale * it.rect.z);
    float up = ((eye.y - it.position.y) / it.scale - KIND_FOOT) / it.rect.w;
    float clear = max(smoothstep(0.6, 0.85, aside), 1.0 - smoothstep(0.27, 0.36, up));
    return perspective && COVER == 0 && KIND_SWAY > 0.0 ? max(clear, smoothstep(1.05, 1.25, up)) : 1.0;
}

void main() {
    Instance it = instance(0);
    it.mesh_share *= clear_of_eye(it);
    mat3 turn = rotation(it);
    vec3 position = it.position + turn * a_position * it.scale;
    float height = (a_position.y - KIND_FOOT) / it.rect.w;
    position.xz += it.wind * (KIND_SWAY * height * height);
    v_normal = turn * a_normal;
    v_color = a_color * it.tint;
    v_uv = a_uv;
    light_plant(it, position, height);
#if LEAN_LEAVES
    v_color = vec4(shade_plant(v_color.rgb, dot(v_normal, sun_direction)), v_haze.a);
#endif
    emit(it.shown && it.mesh_share > 0.0, position, position);
}
