#version 330 core
// A min/max reduction: the lowest and the highest sample of each leaf, its far edges included.

const float OUT_OF_RANGE = 1e30;

uniform sampler2D u_heights;
uniform int u_leaf;     // cells along a leaf's side
uniform float u_limit;  // no height may be further from zero

out vec2 result;

void main() {
    ivec2 corner = u_leaf * ivec2(gl_FragCoord.xy), last = textureSize(u_heights, 0) - 1;
    result = vec2(OUT_OF_RANGE, -OUT_OF_RANGE);
    // What min and max make of a NaN is the driver's choice. As bits, it is just a large number.
    int largest = 0;
    for (int z = 0; z <= u_leaf; ++z) {
        for (int x = 0; x <= u_leaf; ++x) {
            float height = texelFetch(u_heights, min(corner + ivec2(x, z), last), 0).x;
            result = vec2(min(result.x, height), max(result.y, height));
            largest = max(largest, floatBitsToInt(height) & 0x7fffffff);
        }
    }
    if (largest > floatBitsToInt(u_limit)) {
        result = vec2(-OUT_OF_RANGE, OUT_OF_RANGE);
    }
}
