#version 330 core

#include "include/atmosphere.glsl"
#include "land/level_of_detail.glsl"

out vec3 v_local;
centroid out vec4 v_inside;  // the same, but kept within the triangle; and the clip level
out vec4 v_haze;  // not `centroid`: llvmpipe would draw the edges of triangles in thick fog
out vec3 v_lattice;  // whole numbers on the triangles' edges, then the level of detail
flat out float v_height;

void main() {
    Vertex vertex = land_vertex();
    v_local = vertex.local;
    v_inside = vec4(vertex.local, vertex.clip);
    v_height = vertex.position.y;
    v_haze = plain_haze(vertex.from_eye);
    v_lattice = vec3(in_vertex.xy, vertex.level);
    gl_Position = view_projection * vec4(vertex.from_eye, 1.0);
}
