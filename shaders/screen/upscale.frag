#version 330 core
// Stretches a small picture, with its depth, over the viewport. Its colours are premultiplied.

uniform sampler2D u_colors;
uniform sampler2D u_depths;
uniform vec2 u_size;      // of the picture, which may fill only a corner of the textures
uniform vec4 u_viewport;  // left, bottom, width and height

out vec4 result;

void main() {
    vec2 texel = (gl_FragCoord.xy - u_viewport.xy) / u_viewport.zw * u_size;
    texel = clamp(texel, vec2(0.5), u_size - 0.5);
    result = textureLod(u_colors, texel / vec2(textureSize(u_colors, 0)), 0.0);
    gl_FragDepth = texelFetch(u_depths, ivec2(texel), 0).r;
}
