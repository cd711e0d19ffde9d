// Where a vertex of the land is. Every pass that draws land shares this; render/detail.py chooses
// the patches.

uniform sampler2D u_heights;
uniform mat4 u_matrix;      // from positions relative to the eye
uniform ivec2 u_last;       // the south-east sample
uniform vec2 u_cell;
uniform ivec2 u_anchor;     // a sample near the eye
uniform vec3 u_offset;      // from the eye to that sample, at height 0
uniform vec2 u_coarseness;  // a quad may be x * distance + y cells wide
uniform int u_top_level;

layout(location = 0) in ivec4 in_vertex;  // x and z within the patch
layout(location = 1) in ivec4 in_patch;   // its first sample, and its level

const float MORPH_START = 0.85, MORPH_END = 0.995;

struct Vertex {
    vec3 position;  // from the eye
    vec2 cells;     // from the north-west corner
    float level;
};

vec3 from_eye(ivec2 at) {
    vec2 across = vec2(at - u_anchor) * u_cell;
    return vec3(across.x, texelFetch(u_heights, at, 0).x, across.y) + u_offset;
}

// With distance, a vertex slides on to its neighbour in the next coarser grid, and goes on from
// there. Where it ends depends on the eye alone, never on its patch, so patches cannot crack apart.
Vertex land_vertex() {
    int level = in_patch.z;
    ivec2 at = min(in_patch.xy + (in_vertex.xy << level), u_last);
    vec3 here = from_eye(at);
    while (true) {
        int stride = 2 << level;
        float allowed = (length(here) * u_coarseness.x + u_coarseness.y) / float(stride);
        float morph = max(allowed - MORPH_START, 0.0) / (MORPH_END - MORPH_START);
        morph = level < u_top_level ? morph : 0.0;
        // The last row and column stay, or the map would shrink.
        ivec2 parent = at - (at & (stride - 1)) * ivec2(lessThan(at, u_last));
        vec3 there = from_eye(parent);
        if (!(morph >= 1.0)) {
            vec2 cells = vec2(at) + vec2(parent - at) * morph;
            return Vertex(here + (there - here) * morph, cells, float(level) + morph);
        }
        at = parent;
        here = there;
        ++level;
    }
}
