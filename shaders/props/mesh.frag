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
#if CROWD
flat in vec2 v_crowd;
in vec2 v_own_shadow;
#endif

out vec4 result;

#if PEELED
// See render/props/peeling.py.
uniform sampler2D u_nearest_depths;
uniform ivec2 u_view_size;
uniform bool u_nearest_layer;  // whether to draw the nearest surface, or else all behind it

const float DEPTH_ROUNDING = 3e-7;
const float SLOPE_SLACK = 0.2;  // in pixels: with multisampling, a face is shaded a little past its edge

bool in_this_layer() {
    vec4 clip = project(v_position);
    ivec2 pixel = clamp(ivec2((0.5 + 0.5 * clip.xy / clip.w) * vec2(u_view_size)), ivec2(0), u_view_size - 1);
    float behind = gl_FragCoord.z - texelFetch(u_nearest_depths, pixel, 0).x;
    return (behind <= DEPTH_ROUNDING + SLOPE_SLACK * fwidth(gl_FragCoord.z)) == u_nearest_layer;
}
#endif

void main() {
    vec4 color = surface_color(v_color, v_uv);
    float opacity = v_opacity * (u_blended ? color.a : 1.0);
    float coverage = surface_coverage(color.a, v_color.a, v_uv);
#if SHADOW
    if (coverage <= 0.0 || !casts_shadow(v_opacity, u_blended ? color.a : 1.0)) discard;
    result = vec4(0.0);
#elif DEPTH_ONLY
    if (coverage <= 0.0 || !in_this_pass(v_position, opacity)) discard;
    result = vec4(0.0);
#else
#if PEELED
    if (!in_this_layer()) discard;
#endif
#if DISCARDS
    if (coverage <= 0.0 || !in_this_pass(v_position, opacity)) discard;
#endif
    vec3 normal = normalize(gl_FrontFacing || u_leafy ? v_normal : -v_normal);
#if CROWD
    if (dither(gl_FragCoord.xy) >= v_crowd.x) discard;  // its impostor draws this pixel
    // Far off, its impostor casts its shadow, so it is lit as its impostor is.
    float flat_shadow = SHADOW_MAP != 0 ? share_coarser(v_position, v_crowd.y / MESH_TEXELS) : 1.0;
    float sun = unshadowed(v_position + sun_direction * (flat_shadow * v_own_shadow.x), normal);
    sun *= sun_visibility(v_position) * mix(1.0, sun_through(v_own_shadow.y), u_leafy ? flat_shadow : 0.0);
#else
    float sun = sun_visibility(v_position) * unshadowed(v_position, normal);
#endif
    float facing = dot(normal, sun_direction);
    sun *= sun_taken(facing, u_leafy);
    vec3 light = lit(vec3(1.0), sun_direction, sun, 1.0);
#if LIGHTS
    light += lights_on(v_position, u_leafy ? vec3(0.0) : normal);
#endif
    result = blendable(color.rgb, light, v_lit != 0, v_position, opacity);
#if MULTISAMPLED
    result.a = coverage;
#endif
#endif
}
