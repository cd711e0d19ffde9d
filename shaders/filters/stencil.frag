#version 330 core
// One pass of a filter that visits its whole window. Stencil, in filtering/passes.py, gives the rules.

#include "filters/packed.glsl"

const int LINEAR = 0, SIMILAR = 1, TALUS = 2;

uniform sampler2D u_taps;
uniform int u_rule;
uniform float u_rate;
uniform float u_zero_sum;
uniform bool u_bounded;  // samples beyond the border do not count
uniform bool u_wrap;
uniform bool u_keep;

out vec4 result;

// The sample that stands in for index `i`. (% of a negative number is undefined.)
int inside(int i, int size) {
    if (u_wrap) {
        i -= size * int(floor((float(i) + 0.5) / float(size)));
    }
    return clamp(i, 0, size - 1);
}

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    ivec2 window = textureSize(u_taps, 0);
    ivec2 corner = ivec2(4 * here.x, here.y) - window / 2;
    vec4 own = texelFetch(u_source, here, 0);

    vec4 pull = vec4(0.0), total = vec4(0.0), scale = vec4(0.0);
    for (int j = 0; j < window.y; ++j) {
        int z = inside(corner.y + j, u_size.y);
        // Each tap's four neighbours are the last tap's, slid along by one: one fetch a tap.
        vec4 near = vec4(0.0, height(inside(corner.x, u_size.x), z),
                              height(inside(corner.x + 1, u_size.x), z),
                              height(inside(corner.x + 2, u_size.x), z));
        for (int i = 0; i < window.x; ++i) {
            near = vec4(near.yzw, height(inside(corner.x + i + 3, u_size.x), z));
            ivec4 x = corner.x + i + LANES;
            vec4 counts = vec4(equal(x, clamp(x, 0, u_size.x - 1))) * float(z == corner.y + j);
            counts = u_bounded ? counts : vec4(1.0);

            float tap = texelFetch(u_taps, ivec2(i, j), 0).x;
            vec4 rise = near - own;
            vec4 weight = counts * (u_rule == LINEAR ? vec4(tap)
                                  : u_rule == SIMILAR ? max(1.0 - abs(rise) * tap, 0.0)
                                  : vec4(1.0));
            pull += weight * (u_rule == TALUS ? rise - clamp(rise, -tap, tap) : rise);
            total += weight;
            scale += abs(weight);
        }
    }
    if (u_rule != TALUS) {
        // Where the weights cancel, the sample stays. Never divide by zero, even to discard the
        // result: some drivers select by multiplying, which lets a NaN through.
        vec4 usable = vec4(greaterThan(abs(total), u_zero_sum * scale));
        pull = usable * pull / (usable * total + (1.0 - usable));
    }
    result = own + u_rate * pull;
    if (u_keep) {
        result = mix(result, own, on_ring(here, u_size));
    }
}
