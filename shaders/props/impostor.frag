#version 330 core
// A far model, lit by the normals on its sheet. With multisampling, its alpha is its coverage.

#include "props/plant_shading.glsl"

uniform sampler2D u_image;

in vec2 v_uv;
flat in vec3 v_tint;
flat in vec3 v_sun;

out vec4 result;

void main() {
    vec4 color = texture(u_image, v_uv);
    // Even the finest texels of the sheet are averages, so an enlarged one counts as a pixel.
    vec2 size = vec2(textureSize(u_image, 0));
    float coverage = covered(color.a, OUTLINE, max(texels_per_pixel(v_uv * size), 1.0) / size.x);
#if SHADOW
    if (coverage <= 0.0) discard;
    result = vec4(0.0);
#else
    vec3 normal = 2.0 * texture(u_image, v_uv + vec2(0.5, 0.0)).xyz - color.a;
    if (coverage * color.a <= 0.0 || is_mesh_pixel()) discard;
    vec3 root = color.rgb / color.a;
    result = vec4(shade_plant(root * root * v_tint, dot(normal, v_sun) / color.a), coverage);
#endif
}
