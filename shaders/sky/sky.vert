#version 330 core
// The sky changes slowly, so it is worked out at the corners of a grid that covers the viewport.

#include "include/atmosphere.glsl"

uniform mat3 u_ray_headings;
uniform bool u_plain_shows;
uniform float u_clouds;

layout(location = 0) in ivec4 in_vertex;
layout(location = 1) in ivec4 in_patch;  // its first corner, and the grid's size

out vec3 v_sky;
out vec4 v_cloud;      // its colour, and how opaque it may be
out vec3 v_overhead;   // where the ray meets the clouds, to be divided by z
out vec3 v_off_sun;    // in radii of its disc

void main() {
    vec2 screen = vec2(in_patch.xy + in_vertex.xy) / vec2(in_patch.zw) * 2.0 - 1.0;
    vec3 direction = normalize(u_ray_headings * vec3(screen, 1.0));
    float halo = u_glow * 0.003 / (1.012 - dot(direction, u_sun));
    v_sky = encode(sky(direction) + u_sunlight * halo);
    v_cloud.rgb = encode(u_sunlight * 0.42 + u_horizon * 0.7);
    v_cloud.a = clamp(direction.y * 6.0 - 0.1, 0.0, 1.0) * min(u_clouds * 10.0, 0.9);
    v_overhead = vec3(direction.xz * 0.11, abs(direction.y) + 0.14);
    v_off_sun = u_glow > 0.0 ? (direction - u_sun) / 0.022 : vec3(9.0);
    gl_ClipDistance[0] = u_plain_shows ? direction.y + 0.01 : 1.0;
    gl_Position = vec4(screen, 1.0, 1.0);
}
