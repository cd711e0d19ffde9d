#version 330 core
// Takes heights into the ping-pong, from a texture that has one to a texel.

#include "filters/packed.glsl"

uniform sampler2D u_heights;
uniform ivec2 u_corner;  // where the first sample is in u_heights

out vec4 result;

float fetch(int x, int z) {
    return texelFetch(u_heights, u_corner + ivec2(x, z), 0).x;
}

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    ivec4 x = min(4 * here.x + LANES, u_size.x - 1);
    result = vec4(fetch(x.x, here.y), fetch(x.y, here.y), fetch(x.z, here.y), fetch(x.w, here.y));
}
