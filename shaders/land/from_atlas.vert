#version 330 core

#include "include/atmosphere.glsl"
#include "land/atlas.glsl"
#include "land/grain.glsl"
#include "land/level_of_detail.glsl"
#include "land/surface.glsl"

layout(location = 3) in int in_slot;

out vec2 v_uv;
flat out vec4 v_square;
out vec4 v_haze;
#if HAS_HOLES || UNLIT_DECALS
out vec2 v_place;
#endif
#if NEAR
out vec4 v_grain;  // that of `overlay_at`; or where vertices are too far apart for that, its argument
out vec3 v_normal;
#endif

// Haze for colours that are encoded already: the straight line through a dark and a light one.
vec4 encoded_haze(vec4 air) {
    const vec3 DARK = vec3(0.04), LIGHT = vec3(0.5);
    vec3 dark = through(air, DARK), light = through(air, LIGHT);
    float slope = (light - dark).g / (encode(LIGHT) - encode(DARK)).g;
    return vec4(dark - slope * encode(DARK), slope);
}

void main() {
    Vertex vertex = land_vertex();
    vec2 texel = max(vertex.cells - vec2(in_corner), 0.0) * texels_to_a_cell(in_level);
    vec2 corner = square_corner(in_slot) + 0.5;
    v_uv = (corner + texel) / float(SQUARE * SQUARES);
    v_square = vec4(corner, corner + float(SQUARE - 1)) / float(SQUARE * SQUARES);
    v_haze = encoded_haze(plain_haze(vertex.from_eye));
#if HAS_HOLES || UNLIT_DECALS
    v_place = vertex.position.xz;
#endif
#if NEAR
    v_grain = WIDE_CELLS != 0 ? vec4(vertex.local, 0.0) : overlay_at(vertex.local).grain;
    v_normal = surface_normal(surface_at(vertex.position.xz, vec2(0.0), vec2(0.0)));
#endif
    gl_Position = view_projection * vec4(vertex.from_eye, 1.0);
}
