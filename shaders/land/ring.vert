#version 330 core

#include "land/level_of_detail.glsl"

uniform vec3 u_ring;  // x and z from the eye, and the radius

out vec2 v_radii;

void main() {
    vec3 position = land_vertex().position;
    v_radii = (position.xz - u_ring.xy) / u_ring.z;
    gl_Position = u_matrix * vec4(position, 1.0);
    gl_Position.z -= 1e-6 * gl_Position.w;  // just in front of the land that it repeats
}
