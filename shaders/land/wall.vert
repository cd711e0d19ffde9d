#version 330 core
// Drops a wall from those sides of a patch that lie on the map's border.

#include "land/level_of_detail.glsl"

uniform float u_floor;

out vec3 v_position;
out vec3 v_place;  // along the wall, height, and depth below its top
flat out vec3 v_normal;

void main() {
    Vertex vertex = land_vertex();
    ivec2 outward = in_vertex.zw;
    ivec2 at = min(in_patch.xy + (in_vertex.xy << in_patch.z), u_last);
    ivec2 inland = abs(outward) * abs(at - max(outward, 0) * u_last);
    bool foot = (gl_VertexID & 1) == 1 && inland == ivec2(0);

    v_position = vertex.position;
    v_position.y = foot ? u_floor : v_position.y;
    float along = dot(vertex.cells, u_cell);
    v_place = vec3(along, v_position.y - u_offset.y, vertex.position.y - v_position.y);
    v_normal = vec3(outward.x, 0.0, outward.y);
    gl_Position = u_matrix * vec4(v_position, 1.0);
}
