#version 330 core
// One triangle that covers the viewport, with each pixel's ray.

#include "include/frame.glsl"

// The dot product of each with a screen point (x, y, 1) gives:
uniform vec3 u_depth;  // its depth
uniform vec3 u_kept;   // a number that is positive where it is to be drawn

out vec3 v_start;
out vec3 v_heading;

void main() {
    vec3 screen = vec3(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0, 1.0);
    v_start = ray_starts * screen;
    v_heading = ray_headings * screen;
    gl_ClipDistance[0] = dot(u_kept, screen);
    gl_Position = vec4(screen.xy, dot(u_depth, screen), 1.0);
}
