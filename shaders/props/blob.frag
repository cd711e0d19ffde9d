#version 330 core
// A simple shadow, with premultiplied alpha.

#include "include/frame.glsl"
#include "land/ground.glsl"
#include "land/in_hole.glsl"

in vec2 v_corner;
in vec2 v_place;
in vec4 v_color;
flat in float v_straight;

out vec4 result;

void main() {
    bool on_ground = on_land(v_place) && !in_hole(v_place);
    vec2 from_core = vec2(max(abs(v_corner.x) - v_straight, 0.0) / (1.0 - v_straight), v_corner.y);
    result = v_color * (on_ground ? 1.0 - smoothstep(0.25, 1.0, dot(from_core, from_core)) : 0.0);
}
