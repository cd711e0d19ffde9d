#version 330 core
// A model's surface, with premultiplied alpha. With multisampling, its alpha is its coverage.

#include "props/shading.glsl"
#include "props/surface.glsl"

uniform bool u_leafy;    // its normals are the whole plant's, and hold for both sides of a leaf
uniform bool u_blended;  // whether its own alpha is an opacity

in vec3 v_position;
in vec3 v_normal;
in vec4 v_color;
in vec2 v_uv;
flat in float v_opacity;
flat in int v_lit;

out vec4 result;

void main() {
    vec4 color = surface_color(v_color, v_uv);
    float opacity = v_opacity * (u_blended ? color.a : 1.0);
    float coverage = surface_coverage(color.a, v_color.a, v_uv);
#if SHADOW
    if (coverage <= 0.0 || !casts_shadow(v_opacity, u_blended ? color.a : 1.0)) discard;
    result = vec4(0.0);
#else
#if HOLES
    if (coverage <= 0.0 || !in_this_pass(v_position, opacity)) discard;
#endif
    vec3 normal = normalize(gl_FrontFacing || u_leafy ? v_normal : -v_normal);
    float sun = sun_visibility(v_position) * unshadowed(v_position, normal);
    float facing = dot(normal, sun_direction);
    sun *= sun_taken(facing, u_leafy);
    vec3 light = lit(vec3(1.0), sun_direction, sun, 1.0);
    result = blendable(color.rgb, light, v_lit != 0, v_position, opacity);
#if MULTISAMPLED
    result.a = coverage;
#endif
#endif
}
