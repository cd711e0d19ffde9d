#version 330 core

#include "land.glsl"
#include "air.glsl"

out vec3 v_position;
out vec2 v_cells;
out vec4 v_haze;
#if FLAT
flat out float v_face_height;
#endif
#if DEBUG
out vec3 v_lattice;  // whole numbers on the triangles' edges, then the level of detail
#endif

void main() {
    Vertex vertex = land_vertex();
    v_position = vertex.position;
    v_cells = vertex.cells;
    v_haze = haze(vertex.position);
#if FLAT
    v_face_height = vertex.position.y;
#endif
#if DEBUG
    v_lattice = vec3(in_vertex.xy, vertex.level);
#endif
    gl_Position = u_matrix * vec4(vertex.position, 1.0);
}
