// The ping-pong's textures hold four heights to a texel, running along x.

uniform sampler2D u_source;
uniform ivec2 u_size;  // of the source, in samples

const ivec4 LANES = ivec4(0, 1, 2, 3);

float height(int x, int z) {
    vec4 four = texelFetch(u_source, ivec2(x >> 2, z), 0);
    vec2 two = (x & 2) == 0 ? four.xy : four.zw;
    return (x & 1) == 0 ? two.x : two.y;
}

// Which of a texel's four samples are on the outermost ring of a map of `size`.
bvec4 on_ring(ivec2 texel, ivec2 size) {
    ivec4 x = 4 * texel.x + LANES;
    return equal(min(min(x, size.x - 1 - x), min(texel.y, size.y - 1 - texel.y)), ivec4(0));
}
