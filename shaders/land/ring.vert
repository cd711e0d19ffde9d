#version 330 core

#include "land/level_of_detail.glsl"

uniform vec3 u_ring;  // x and z from the eye, and the radius

out vec2 v_radii;

void main() {
    vec3 from_eye = land_vertex().from_eye;
    v_radii = (from_eye.xz - u_ring.xy) / u_ring.z;
    gl_Position = view_projection * vec4(from_eye, 1.0);
    gl_Position.z -= 1e-6 * gl_Position.w;  // just in front of the land that it repeats
}
