#version 330 core
// One mipmap level from the one before, so that an edit redoes only its own part of each.

uniform sampler2D u_finer;
uniform vec2 u_size;

out vec4 result;

void main() {
    result = textureLod(u_finer, gl_FragCoord.xy / u_size, 0.0);
}
