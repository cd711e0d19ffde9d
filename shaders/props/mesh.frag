#version 330 core
// A model's surface, with premultiplied alpha.

#include "props/shading.glsl"
#include "props/surface.glsl"

uniform bool u_leafy;    // its normals are the whole plant's, and hold for both sides of a leaf
uniform bool u_blended;  // whether its own alpha is an opacity

in vec3 v_position;
in vec3 v_normal;
in vec4 v_color;
in vec2 v_uv;
#if FOLIAGE
in float v_sun;
in float v_height;
flat in float v_lift;
flat in float v_mesh_share;
#else
flat in float v_opacity;
#endif

out vec4 result;

void main() {
    vec4 color = surface_color(v_color, v_uv);
    vec3 normal = normalize(gl_FrontFacing || u_leafy ? v_normal : -v_normal);
#if FOLIAGE
    if (color.a < u_cutoff || dither() >= v_mesh_share) discard;
    vec3 light = lit_plant(color.rgb, v_position, normal, v_sun, v_height, v_lift, u_leafy);
    result = vec4(to_screen(light, v_position), 1.0);
#else
    float opacity = v_opacity * (u_blended ? color.a : 1.0);
#if SHADOW
    if (color.a < u_cutoff || !casts_shadow(opacity)) discard;
    result = vec4(0.0);
#else
#if HOLES
    if (color.a < u_cutoff || !in_this_pass(v_position, opacity)) discard;
#endif
    float sun = sun_visibility(v_position) * unshadowed(v_position, normal);
    normal = normalize(normal + sun_direction * (u_leafy ? LEAF_GLOW : 0.0));
    result = blendable(lit(color.rgb, normal, sun, 1.0), v_position, opacity);
#endif
#endif
}
