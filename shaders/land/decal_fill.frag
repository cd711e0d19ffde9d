#version 330 core
// Copies a decal into its slot, premultiplied, with its edges repeated round it.

uniform sampler2D u_source;
uniform ivec2 u_corner;  // where its first pixel goes

out vec4 result;

void main() {
    ivec2 pixel = clamp(ivec2(gl_FragCoord.xy) - u_corner, ivec2(0), textureSize(u_source, 0) - 1);
    vec4 color = texelFetch(u_source, pixel, 0);
    result = vec4(color.rgb * color.a, color.a);
}
