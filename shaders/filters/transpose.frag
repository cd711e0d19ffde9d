#version 330 core
// Swaps x and z, so that one shader can filter along both.

#include "filters/packed.glsl"

uniform bool u_keep;
uniform sampler2D u_ring;  // where a kept ring comes from; laid out as the target is

out vec4 result;

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    ivec4 z = min(4 * here.x + LANES, u_size.y - 1);
    int x = here.y;
    result = vec4(height(x, z.x), height(x, z.y), height(x, z.z), height(x, z.w));
    if (u_keep) {
        result = mix(result, texelFetch(u_ring, here, 0), on_ring(here, u_size.yx));
    }
}
