#version 330 core

#include "land/level_of_detail.glsl"
#include "include/atmosphere.glsl"

out vec3 v_position;  // from the eye
out vec3 v_place;     // from the north-west corner
out vec4 v_haze;
out vec3 v_lattice;  // whole numbers on the triangles' edges, then the level of detail
flat out float v_height;

void main() {
    Vertex vertex = land_vertex();
    v_position = vertex.position;
    v_height = vertex.position.y - u_offset.y;
    v_place = vec3(vertex.cells * u_cell, v_height).xzy;
    v_haze = haze(vertex.position);
    v_lattice = vec3(in_vertex.xy, vertex.level);
    gl_Position = u_matrix * vec4(vertex.position, 1.0);
}
