#version 330 core

#include "land/atlas.glsl"

layout(location = 0) in ivec4 in_vertex;  // a corner of the unit square
layout(location = 1) in ivec2 in_corner;  // the patch's first sample
layout(location = 2) in int in_level;
layout(location = 3) in int in_slot;

flat out ivec3 v_patch;

void main() {
    v_patch = ivec3(in_corner, in_level);
    vec2 texel = square_corner(in_slot) + vec2(in_vertex.xy * SQUARE);
    gl_Position = vec4(texel / float(SQUARE * SQUARES) * 2.0 - 1.0, 0.0, 1.0);
}
