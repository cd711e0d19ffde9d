#version 330 core
// A corner of a picture that stands on the middle of its bottom edge, and faces the screen.

#include "props/instance.glsl"

out vec3 v_position;
out vec2 v_texel;
flat out vec4 v_rect;
flat out vec4 v_tint;
flat out int v_lit;
flat out float v_lift;

// The way up as the camera sees it, however it is rolled. From overhead, it is the screen's own.
vec2 skyward_on_screen() {
    vec2 skyward = vec2(camera_right.y, camera_up.y);
    return length(skyward) > OVERHEAD ? normalize(skyward) : vec2(0.0, 1.0);
}

void main() {
    Instance it = instance(gl_VertexID >> 2);
    vec2 corner = vec2(gl_VertexID & 1, (gl_VertexID >> 1) & 1);
    vec2 size = it.rect.zw * it.scale, offset = (corner - vec2(0.5, 0.0)) * size;
    float c = cos(it.angles.z), s = sin(it.angles.z);
    offset = mat2(c, -s, s, c) * offset;
    v_texel = vec2(corner.x, 1.0 - corner.y) * it.rect.zw;
    v_rect = it.rect;
    v_tint = it.tint;
    v_lit = int(it.lit);
    v_lift = it.radius;
#if SHADOW
    // For its shadow it turns to the sun, and leans back so that even a high sun sees it.
    vec3 right = sun_axes[0], up = normalize(sun_axes[1] + vec3(0.0, 1.0, 0.0));
    v_position = it.position + right * offset.x + up * offset.y;
    v_position.y += picture_rooting(it, right, offset.x, corner.y < 0.5);
    emit(it.shown, v_position, v_position);
#else
    // Seen from above it leans back. With the depth of something upright, no slope behind cuts it.
    vec2 skyward = skyward_on_screen();
    vec3 right = camera_right * skyward.y - camera_up * skyward.x;
    vec3 up = camera_right * skyward.x + camera_up * skyward.y;
    vec3 position = it.position + right * offset.x + up * offset.y;
    position.y += picture_rooting(it, right, offset.x, corner.y < 0.5);
    float lean = clamp(-camera_forward.y / max(length(camera_forward.xz), 1e-6), 0.0, MAX_LEAN);
    v_position = pulled(position, lean * offset.y);
    emit(it.shown, position, v_position);
#endif
}
