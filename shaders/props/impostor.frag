#version 330 core
// A far plant, lit by the normals on its sheet. With multisampling, its alpha is its coverage.

#include "props/shading.glsl"

uniform sampler2D u_image;
uniform bool u_leafy;

in vec2 v_uv;
#if !SHADOW
in vec3 v_position;
in float v_sun;
in float v_height;
flat in vec3 v_tint;
flat in vec2 v_heading;
flat in float v_lift;
flat in float v_mesh_share;
#endif

out vec4 result;

const float OUTLINE = 0.42;  // less than a half, or mipmaps would wear thin plants away

void main() {
    vec4 color = texture(u_image, v_uv);
#if SHADOW
    if (color.a < OUTLINE) discard;
    result = vec4(0.0);
#else
    vec3 normal = 2.0 * texture(u_image, v_uv + vec2(0.5, 0.0)).xyz - color.a;
#if MULTISAMPLED
    float coverage = clamp((color.a - OUTLINE) / max(fwidth(color.a), 1e-3) + 0.5, 0.0, 1.0);
#else
    float coverage = step(OUTLINE, color.a);
#endif
    if (coverage * color.a <= 0.0 || dither() < v_mesh_share) discard;
    normal.xz = mat2(v_heading, -v_heading.y, v_heading.x) * normal.xz;
    vec3 root = color.rgb / color.a;
    vec3 light = lit_plant(
        root * root * v_tint, v_position, normalize(normal), v_sun, v_height, v_lift, u_leafy);
    result = vec4(to_screen(light, v_position), coverage);
#endif
}
