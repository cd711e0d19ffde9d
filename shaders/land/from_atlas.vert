#version 330 core

#include "land/level_of_detail.glsl"
#include "include/atmosphere.glsl"
#include "land/atlas.glsl"

uniform sampler2D u_surface;
uniform float u_grain_reach;

out vec2 v_uv;
flat out vec4 v_square;
out vec4 v_haze;
#if NEAR
out vec4 v_grain;  // where in it, and how strong it is
out vec3 v_normal;
#endif

// Haze for colours that are encoded already: the straight line through a dark and a light one.
vec4 encoded_haze(vec4 air) {
    const vec3 DARK = vec3(0.04), LIGHT = vec3(0.5);
    vec3 dark = through(air, DARK).rgb, light = through(air, LIGHT).rgb;
    float slope = (light - dark).g / (encode(LIGHT) - encode(DARK)).g;
    return vec4(dark - slope * encode(DARK), slope);
}

void main() {
    Vertex vertex = land_vertex();
    vec2 texel = max(vertex.cells - vec2(in_patch.xy), 0.0) * texels_to_a_cell(in_patch.z);
    vec2 corner = square_corner(in_patch.w) + 0.5;
    v_uv = (corner + texel) / float(SQUARE * SQUARES);
    v_square = vec4(corner, corner + float(SQUARE - 1)) / float(SQUARE * SQUARES);
    v_haze = encoded_haze(haze(vertex.position));
#if NEAR
    vec3 place = vec3(vertex.cells * u_cell, vertex.position.y - u_offset.y).xzy;
    float strength = clamp(2.0 - 2.0 * length(vertex.position) / u_grain_reach, 0.0, 1.0);
    v_grain = vec4(place / (8.0 * max(u_cell.x, u_cell.y)), strength);
    vec2 slope = texelFetch(u_surface, ivec2(vertex.cells), 0).xy * 2.0 - 1.0;
    v_normal = vec3(slope.x, sqrt(max(1.0 - dot(slope, slope), 0.0)), slope.y);
#endif
    gl_Position = u_matrix * vec4(vertex.position, 1.0);
}
