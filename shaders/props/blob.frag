#version 330 core
// A simple shadow, with premultiplied alpha.

#include "include/frame.glsl"
#include "land/ground.glsl"

in vec2 v_corner;
in vec2 v_place;
in vec4 v_color;

out vec4 result;

void main() {
    result = v_color * (on_land(v_place) ? 1.0 - smoothstep(0.25, 1.0, dot(v_corner, v_corner)) : 0.0);
}
