// What the land and the props both need to know. render/props/shadow_map.py and canopy.py fill it.

#include "include/frame.glsl"

layout(std140) uniform Props {
    mat3 sun_axes;           // right, up, and towards the sun
    vec4 cascades[MAX_CASCADES];  // the middle of each along those axes, and 1 / its half width
    int cascade_count;       // 0 when there is no shadow map
    float shadow_texel;      // as a share of a cascade's half width
    float shadow_reach;      // from the focus, where shadows have faded out
    vec3 ground_focus;       // in the middle of an orthographic picture
    vec2 canopy_strengths;   // of the tint: among the trees themselves, and beyond them
    vec4 canopy_colors[MAX_CANOPIES];   // of each kind of tree: linear, and the share of the ground that a full wood hides
    vec4 canopy_ranges[MAX_CANOPIES];   // the lowest and highest ground, then the least and greatest normal.y
    vec4 canopy_ramps[MAX_CANOPIES];    // the chance in a clearing, where a wood's edge starts and ends, and a tree's height
    vec4 canopy_turns[MAX_CANOPY_TURNS];    // for each, two matrices from (x, z) to the texture of clump noise
    vec4 canopy_shifts[MAX_CANOPIES];   // and what is added to each
    vec4 canopy_reaches[2];  // for each, four to a vector, where its last tree has gone
    vec4 clearings;          // their map's corner and width, or 0 if there is none; and the share of it that one repeat of the clump noise takes
};

// The distance by which foliage thins out and shadows end.
float from_focus(vec3 position) {
    return distance(position, perspective ? eye : ground_focus);
}

// From -1 to 1 inside the cascade, with z growing away from the sun.
vec3 in_cascade(vec3 position, int cascade) {
    vec3 inside = (position * sun_axes - cascades[cascade].xyz) * cascades[cascade].w;
    return vec3(inside.xy, -inside.z / CASCADE_DEPTH);
}
