#version 330 core
// A rectangle, placed in pixels from the viewport's top left.

uniform vec2 u_position;
uniform vec2 u_size;
uniform vec2 u_viewport;

out vec2 v_pixel;

void main() {
    v_pixel = vec2(gl_VertexID & 1, gl_VertexID >> 1) * u_size;
    gl_Position = vec4(((u_position + v_pixel) / u_viewport - 0.5) * vec2(2.0, -2.0), 0.0, 1.0);
}
