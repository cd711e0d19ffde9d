#version 330 core
// A vertex of a near plant.

#undef FOLIAGE
#undef PLACED
#define FOLIAGE 1
#define PLACED 1
#include "props/attributes.glsl"
#include "props/plant_light.glsl"
#include "props/plant_color.glsl"

out vec3 v_normal;
out vec4 v_color;  // with LEAN_LEAVES: for the screen, and the share that the haze lets through
out vec2 v_uv;

// A Crown of things/anatomy.py. A part with no leaves has a top that is not above its bottom.
uniform vec2 u_crown_heights;
uniform vec4 u_crown_radii;
uniform int u_trunk_vertices;

const float DISSOLVE = 0.05;   // of its height: with the eye this far inside, a crown has gone

// 0 while the eye is in a plant's crown, as a chase camera's often is, and 1 once it is outside.
float clear_of_eye(Instance it) {
    vec3 seen_from = (eye - it.position) / it.scale;
    float bottom = u_crown_heights.x, top = u_crown_heights.y;
    float band = clamp(4.0 * (seen_from.y - bottom) / max(top - bottom, 1e-6) - 0.5, 0.0, 3.0);
    float radius = dot(u_crown_radii, max(1.0 - abs(band - vec4(0.0, 1.0, 2.0, 3.0)), 0.0));
    float inside = min(radius - length(seen_from.xz), min(seen_from.y - bottom, top - seen_from.y));
    bool dissolves = perspective && gl_VertexID >= u_trunk_vertices;
    return dissolves ? clamp(1.0 - inside / (DISSOLVE * it.rect.w), 0.0, 1.0) : 1.0;
}

// How far to raise a vertex, so that the plant is rooted. A plant that creeps follows the ground.
// Any other keeps its shape, but its foot reaches down to where the ground falls away.
float rooting(Instance it, mat3 turn, float height) {
    float share = KIND.creeps ? 1.0 : 1.0 - smoothstep(0.5 * FOOT_ZONE, FOOT_ZONE, height);
    if (share <= 0.0) return 0.0;
    vec3 root = turn * vec3(a_position.x, 0.0, a_position.z) * it.scale;
    float rise = ground_height(it.position.xz + root.xz) - it.ground.z - root.y;
    return KIND.creeps ? rise : share * min(rise, 0.0);
}

void main() {
    Instance it = instance(0);
#if !COVER
    it.mesh_share *= clear_of_eye(it);
#endif
    mat3 turn = rotation(it);
    vec3 position = it.position + turn * a_position * it.scale;
    float height = (a_position.y - KIND.foot) / it.rect.w;
    position.y += rooting(it, turn, height);
    position.xz += it.wind * (height * height);
    v_normal = turn * a_normal;
    v_color = a_color * it.tint;
    v_uv = a_uv;
    light_plant(it, position, height);
#if LEAN_LEAVES
    v_color = vec4(shade_plant(v_color.rgb, dot(v_normal, sun_direction)), v_haze.a);
#endif
    emit(it.shown && it.mesh_share > 0.0, position, position);
}
