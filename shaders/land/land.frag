#version 330 core
// Lights the land at each pixel.

#include "include/atmosphere.glsl"
#include "include/detail_noise.glsl"
#include "land/materials.glsl"
#include "lighting/shadows.glsl"
#include "land/shading.glsl"
#include "land/debug.glsl"

in vec3 v_position;
in vec3 v_place;
in vec4 v_haze;
in vec3 v_lattice;
flat in float v_height;

out vec4 result;

void main() {
    // Positions from the eye are small where they are seen large, so their differences are precise.
    vec3 normal = normalize(cross(normalize(dFdx(v_position)), normalize(dFdy(v_position))));
    normal *= normal.y < 0.0 ? -1.0 : 1.0;
    result = through(v_haze, lit_ground(v_place, FLAT != 0 ? v_height : v_place.y, normal).rgb);
#if DEBUG
    result.rgb = debug_view(result.rgb, normal, v_place.y, v_lattice);
#endif
}
