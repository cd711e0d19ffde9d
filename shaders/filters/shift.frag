#version 330 core
// Blends in the sample some way off. With offsets that double, this makes a recursive sweep.

#include "filters/packed.glsl"

uniform ivec2 u_offset;
uniform float u_share;

out vec4 result;

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    ivec4 x = clamp(4 * here.x + LANES + u_offset.x, 0, u_size.x - 1);
    int z = clamp(here.y + u_offset.y, 0, u_size.y - 1);
    vec4 own = texelFetch(u_source, here, 0);
    vec4 other = vec4(height(x.x, z), height(x.y, z), height(x.z, z), height(x.w, z));
    result = own + (other - own) * u_share;
}
