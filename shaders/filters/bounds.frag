#version 330 core
// One stage of a min/max reduction: the lowest and highest point of a square of the source.

const float OUT_OF_RANGE = 1e30;

uniform sampler2D u_source;
uniform bool u_samples;  // the source holds heights, and not (lowest, highest) pairs
uniform ivec2 u_last;    // its last texel
uniform int u_step;      // texels from one square to the next
uniform int u_count;     // texels along a square's side
uniform float u_limit;   // no height may be further from zero

out vec2 result;

void main() {
    ivec2 corner = u_step * ivec2(gl_FragCoord.xy);
    result = vec2(OUT_OF_RANGE, -OUT_OF_RANGE);
    // What min and max make of a NaN is the driver's choice. As bits, it is just a large number.
    int largest = 0;
    for (int z = 0; z < u_count; ++z) {
        for (int x = 0; x < u_count; ++x) {
            vec2 texel = texelFetch(u_source, min(corner + ivec2(x, z), u_last), 0).xy;
            result = vec2(min(result.x, texel.x), max(result.y, u_samples ? texel.x : texel.y));
            largest = max(largest, floatBitsToInt(texel.x) & 0x7fffffff);
        }
    }
    if (largest > floatBitsToInt(u_limit)) {
        result = vec2(-OUT_OF_RANGE, OUT_OF_RANGE);
    }
}
