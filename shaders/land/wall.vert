#version 330 core
// Drops a wall from those sides of a patch that lie on the map's border.

#include "land/level_of_detail.glsl"

out vec3 v_from_eye;
out vec3 v_place;  // along the wall, height, and depth below its top
flat out vec3 v_normal;

void main() {
    Vertex vertex = land_vertex();
    ivec2 outward = in_vertex.zw;
    ivec2 at = min(in_corner + (in_vertex.xy << in_level), last_sample);
    ivec2 inland = abs(outward) * abs(at - max(outward, 0) * last_sample);
    bool foot = (gl_VertexID & 1) == 1 && inland == ivec2(0);

    v_from_eye = vertex.from_eye;
    v_from_eye.y = foot ? floor_level - eye.y : v_from_eye.y;
    float along = dot(vertex.cells, cell);
    v_place = vec3(along, v_from_eye.y + eye.y, vertex.from_eye.y - v_from_eye.y);
    v_normal = vec3(outward.x, 0.0, outward.y);
    gl_Position = view_projection * vec4(v_from_eye, 1.0);
}
