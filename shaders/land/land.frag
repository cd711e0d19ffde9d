#version 330 core
// Lights the land at each pixel. Only patches that need them get the code for paint (PAINTED) and
// for grain (NEAR).

#include "include/atmosphere.glsl"
#include "land/debug.glsl"
#include "land/in_hole.glsl"
#include "land/shading.glsl"
#include "props/shadow.glsl"

in vec3 v_local;
centroid in vec4 v_inside;
in vec4 v_haze;
in vec3 v_lattice;
flat in float v_height;

out vec4 result;

void main() {
    vec3 position = v_inside.xyz + local_origin, centre = v_local + local_origin;
    vec3 facet = cross(dFdx(v_local) / cell.x, dFdy(v_local) / cell.x);
#if FLAT
    facet = normalize(facet) * (facet.y < 0.0 ? -1.0 : 1.0);
#endif
#if PROP_SHADOWS
    float sun = prop_shadow(position);
#else
    float sun = 1.0;
#endif
    float height = FLAT != 0 ? v_height : position.y;
    // Rounded, or an error in its last digit would blend in a second clip level for nothing.
    float clip = ENDLESS != 0 ? floor(v_inside.w * 64.0 + 0.5) / 64.0 : 0.0;
    LitGround ground = lit_ground(Fragment(position, centre, v_local, facet, height, clip, sun));
#if NEAR && DETAIL == 1 && !FLAT  // squared, since encoded colours are roots of these
    float gain = overlay_gain(overlay_at(v_local), u_detail_noise, ground.normal, ground.grain);
    ground.color *= gain * gain;
#endif
    result = vec4(through(max(v_haze, 0.0), ground.color), 1.0);
#if UNLIT_DECALS
    vec2 xz = centre.xz;
    result.rgb = covered_by(unlit_decals(xz, dFdx(xz), dFdy(xz)), result.rgb);
#endif
#if DEBUG
    result.rgb = debug_view(result.rgb, ground.normal, centre.y, v_lattice);
#endif
#if HAS_HOLES  // last, since derivatives are undefined beside a pixel that has been discarded
    if (in_hole(position.xz)) discard;
#endif
}
