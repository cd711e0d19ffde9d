#version 330 core

#include "land.glsl"
#include "air.glsl"
#include "shade.glsl"

uniform vec2 u_to_surface;
uniform vec2 u_to_share;  // takes a height to the palette's scale
uniform float u_grain_reach;

out vec2 v_uv;
out vec3 v_place;  // from the north-west corner
out vec4 v_grain;  // the same in cells, and how strong the grain is
out vec4 v_haze;
out vec2 v_shade;
out vec3 v_lattice;  // whole numbers on the triangles' edges, then the level of detail
#if FLAT
flat
#endif
out float v_share;

void main() {
    Vertex vertex = land_vertex();
    v_uv = (vertex.cells + 0.5) * u_to_surface;
    v_place = vec3(vertex.cells * u_cell, vertex.position.y - u_offset.y).xzy;
    float strength = clamp(2.5 - 2.5 * length(vertex.position) / u_grain_reach, 0.0, 1.0);
    v_grain = vec4(v_place / max(u_cell.x, u_cell.y), strength);
    v_haze = haze(vertex.position);
    v_shade = shade(vertex.cells);
    v_lattice = vec3(in_vertex.xy, vertex.level);
    v_share = v_place.y * u_to_share.x + u_to_share.y;
    gl_Position = u_matrix * vec4(vertex.position, 1.0);
}
