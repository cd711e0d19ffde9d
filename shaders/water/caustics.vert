#version 330 core

#include "land/level_of_detail.glsl"

out vec3 v_position;

void main() {
    Vertex vertex = land_vertex();
    v_position = vertex.position;
    gl_Position = view_projection * vec4(vertex.from_eye, 1.0);
    gl_Position.z -= 1e-6 * gl_Position.w;  // just in front of the land that it repeats
}
