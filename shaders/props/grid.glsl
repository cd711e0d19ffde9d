// A square grid that lies on the ground.

#include "props/instance.glsl"

uniform int u_grid;  // vertices along a side

const float GRID_PULL = 1.5;    // in cells of the grid: the ground bulges between its vertices
const float PIXEL_PULL = 6.0;   // in pixels, for the depth buffer's sake

int grid_member() {
    return gl_VertexID / (u_grid * u_grid);
}

// From -1 to 1.
vec2 grid_corner() {
    int vertex = gl_VertexID % (u_grid * u_grid);
    return vec2(vertex % u_grid, vertex / u_grid) * (2.0 / float(u_grid - 1)) - 1.0;
}

// Ends a vertex of a grid that is `width` across, and returns where it is.
vec3 emit_on_ground(bool shown, vec2 place, float width) {
    vec3 position = vec3(place.x, drawn_height(place), place.y);
    float pull = GRID_PULL * width / float(u_grid - 1) + PIXEL_PULL / pixels_per_unit(position);
    emit(shown, position, pulled(position, pull));
    return position;
}
