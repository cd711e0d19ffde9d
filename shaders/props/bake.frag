#version 330 core
// A texel of an impostor's sheet: the square root of a colour, or a normal in the model's space.

#include "props/surface.glsl"

uniform bool u_leafy;

in vec3 v_normal;
in vec4 v_color;
in vec2 v_uv;
flat in int v_for_normals;

out vec4 result;

void main() {
    vec4 color = surface_color(v_color, v_uv);
    if (surface_coverage(color.a, v_color.a, v_uv) <= 0.0) discard;
    vec3 normal = normalize(gl_FrontFacing || u_leafy ? v_normal : -v_normal);
    result = vec4(v_for_normals == 1 ? 0.5 + 0.5 * normal : sqrt(color.rgb), 1.0);
}
