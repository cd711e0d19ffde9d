#version 330 core
// A picture on the ground, lit as the ground is, with premultiplied alpha.

#include "props/shading.glsl"
#include "props/atlas.glsl"
#include "land/ground.glsl"
#include "land/in_hole.glsl"

in vec3 v_position;
in vec3 v_normal;
in vec2 v_texel;
flat in vec4 v_rect;
flat in vec4 v_tint;
flat in int v_lit;

out vec4 result;

void main() {
    vec4 color = from_atlas(v_rect, v_texel) * v_tint;
#if ON_PATCHES
    // They reach past the picture, except at a map's border, where rounding must not cut a gap.
    if (any(greaterThan(abs(v_texel / v_rect.zw - 0.5), vec2(0.50001)))) discard;
#endif
    if (color.a <= 0.0 || !on_land(v_position.xz) || in_hole(v_position.xz)) discard;
    float sun = sun_visibility(v_position) * unshadowed(v_position, vec3(0.0));
    vec3 light = lit(vec3(1.0), normalize(v_normal), sun, 1.0);
#if LIGHTS
    light += lights_on(v_position, normalize(v_normal));
#endif
    result = blendable(color.rgb, light, v_lit != 0, v_position, color.a);
}
