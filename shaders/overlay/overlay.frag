#version 330 core

uniform sampler2D u_picture;

in vec2 v_pixel;

out vec4 result;

void main() {
    result = texelFetch(u_picture, ivec2(v_pixel), 0);
}
