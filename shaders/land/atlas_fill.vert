#version 330 core

#include "land/atlas.glsl"

layout(location = 0) in ivec4 in_vertex;  // a corner of the unit square
layout(location = 1) in ivec4 in_patch;   // its first sample, its level and its slot

flat out ivec3 v_patch;

void main() {
    v_patch = in_patch.xyz;
    vec2 texel = square_corner(in_patch.w) + vec2(in_vertex.xy * SQUARE);
    gl_Position = vec4(texel / float(SQUARE * SQUARES) * 2.0 - 1.0, 0.0, 1.0);
}
