#version 330 core

uniform sampler2D u_picture;
uniform float u_opacity;

in vec2 v_pixel;

out vec4 result;

void main() {
    result = texelFetch(u_picture, ivec2(v_pixel), 0) * vec4(1.0, 1.0, 1.0, u_opacity);
}
