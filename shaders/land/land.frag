#version 330 core
// Lights the land at each pixel.

#include "include/atmosphere.glsl"
#include "land/debug.glsl"
#include "land/in_hole.glsl"
#include "land/shading.glsl"
#include "props/shadow.glsl"

in vec3 v_from_eye;
in vec3 v_position;
in vec4 v_haze;
in vec3 v_lattice;
flat in float v_height;

out vec4 result;

void main() {
    // Positions from the eye are small where they are seen large, so their differences are precise.
    vec3 normal = normalize(cross(normalize(dFdx(v_from_eye)), normalize(dFdy(v_from_eye))));
    normal *= normal.y < 0.0 ? -1.0 : 1.0;
#if PROP_SHADOWS
    float sun = prop_shadow(v_position);
#else
    float sun = 1.0;
#endif
    vec4 ground = lit_ground(v_position, FLAT != 0 ? v_height : v_position.y, normal, sun);
#if DETAIL == 1 && !FLAT  // as from_atlas.frag does, where colours are already roots
    float noise = detail_noise(u_detail_noise, noise_place(v_position, 1), normal).w;
    float gain = 1.0 + noise * close_up(v_position) * min(ground.a, 1.0);
    ground.rgb *= gain * gain;
#endif
    result = vec4(through(v_haze, ground.rgb), 1.0);
#if UNLIT_DECALS
    vec2 xz = v_position.xz;
    result.rgb = covered_by(unlit_decals(xz, dFdx(xz), dFdy(xz)), result.rgb);
#endif
#if DEBUG
    result.rgb = debug_view(result.rgb, normal, v_position.y, v_lattice);
#endif
#if HAS_HOLES  // last, since derivatives are undefined beside a pixel that has been discarded
    if (in_hole(v_position.xz)) discard;
#endif
}
