// Where a vertex of the land is, with continuous level of detail (CDLOD). Every pass that draws
// land shares this; render/level_of_detail.py chooses the patches.

#include "land/ground.glsl"

layout(location = 0) in ivec4 in_vertex;  // x and z within the patch
layout(location = 1) in ivec2 in_corner;  // the patch's first sample
layout(location = 2) in int in_level;

// Neighbouring patches may be drawn by different programs, which must agree to the last bit.
invariant gl_Position;

const float MORPH_END = 0.995;
const float SINK_START = 0.93;  // of the way to a World's horizon

struct Vertex {
    vec3 from_eye;
    vec3 position;
    vec3 local;  // from `local_origin`
    vec2 cells;
    float level;
    float clip;
};

// From the eye to a sample. Their places are subtracted as whole numbers, so that nothing jitters.
vec3 eye_to_sample(ivec2 at) {
    vec2 across = vec2(at - eye_sample) * cell;
#if ENDLESS  // heights change as clip levels arrive, so detail goes by the distance to all of them
    float height = min(eye.y, land_top);
#else
    float height = texelFetch(u_heights, at, 0).x;
#endif
    return vec3(across.x, height, across.y) + to_eye_sample;
}

// With distance, a vertex slides on to its neighbour in the next coarser grid, and goes on from
// there. Where it ends depends on the eye alone, never on its patch, so patches cannot crack apart.
Vertex land_vertex() {
    int level = in_level;
    ivec2 at = min(in_corner + (in_vertex.xy << level), last_sample), parent;
    vec3 here = eye_to_sample(at), there;
    float morph;
    while (true) {
        int stride = 2 << level;
        float allowed = (length(here) * coarseness.x + coarseness.y) / float(stride);
        morph = max(allowed - MORPH_START, 0.0) / (MORPH_END - MORPH_START);
        morph = level < top_level ? morph : 0.0;
        // A map's last row and column stay, or it would shrink.
        parent = at - (at & (stride - 1)) * ivec2(lessThan(at, last_sample));
        there = eye_to_sample(parent);
        if (!(morph >= 1.0)) {
            break;
        }
        at = parent;
        here = there;
        ++level;
    }
    vec2 cells = vec2(at) + vec2(parent - at) * morph;
    vec3 from_eye = here + (there - here) * morph;
    float clip = 0.0;
#if ENDLESS
    vec2 within = clamp(cells, focus - horizon, focus + horizon);
    clip = clip_at(within);
    // Just before the horizon, where haze has all but hidden it, the land sinks out of sight. So the
    // patches beyond can be left out, and no faint skyline comes and goes with them.
    float sunk = clamp((distance(cells, focus) / horizon - SINK_START) / (1.0 - SINK_START), 0.0, 1.0);
    from_eye.y = mix(faded_triangle(clip, within).z, floor_level, sunk) - eye.y;
#endif
    vec3 position = vec3(cells * cell, from_eye.y + eye.y).xzy;
    vec3 local = vec3((cells - vec2(eye_sample)) * cell, position.y - local_origin.y).xzy;
    return Vertex(from_eye, position, local, cells, float(level) + morph, clip);
}
