#version 330 core
// Takes heights out of the ping-pong, into a texture that has one to a texel.

#include "filters/packed.glsl"

uniform ivec2 u_corner;  // where the first sample goes in the target

out float result;

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy) - u_corner;
    result = height(here.x, here.y);
}
