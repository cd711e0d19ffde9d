#version 330 core
// One triangle that covers the viewport, with each pixel's ray.

uniform mat3 u_ray_starts;
uniform mat3 u_ray_headings;
uniform vec3 u_depth;  // times (x, y, 1)
uniform vec2 u_half;   // keeps the rays for which x * their rise + y is positive

out vec3 v_start;
out vec3 v_heading;

void main() {
    vec3 screen = vec3(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0, 1.0);
    v_start = u_ray_starts * screen;
    v_heading = u_ray_headings * screen;
    gl_ClipDistance[0] = u_half.x * v_heading.y + u_half.y;
    gl_Position = vec4(screen.xy, dot(u_depth, screen), 1.0);
}
