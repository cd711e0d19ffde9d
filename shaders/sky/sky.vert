#version 330 core
// The sky changes slowly, so it is worked out at the corners of a grid that covers the viewport.

#include "include/atmosphere.glsl"

uniform float u_lowest;   // the rise of the lowest ray that is drawn
uniform float u_fog;      // its optical depth straight overhead

layout(location = 0) in ivec4 in_vertex;

const float SUN_RADIUS = 0.022;  // in radians

out vec3 v_sky;
out vec4 v_cloud;     // its colour, and how opaque it may be
out vec3 v_overhead;  // where the ray meets the clouds, to be divided by z
#if NIGHT
out vec3 v_heading;
out float v_starlight;
#else
out vec3 v_off_sun;  // in radii of its disc
#endif

void main() {
    vec2 screen = vec2(in_vertex.xy) / SKY_QUADS * 2.0 - 1.0;
    vec3 heading = ray_headings * vec3(screen, 1.0), direction = normalize(heading);
    float halo = sun_glow * 0.003 / (1.012 - dot(direction, sun_direction));
    v_sky = encode(sky(direction) + sunlight * halo);
    v_cloud.rgb = encode(sunlight * 0.42 + horizon_color * 0.7);
    v_cloud.a = clamp(direction.y * 6.0 - 0.1, 0.0, 1.0) * min(cloud_cover * 10.0, 0.9);
    float clear = transmittance(u_fog / max(direction.y, LEAST_RISE));
    v_cloud.a *= clear;
    v_overhead = vec3(direction.xz * 0.11, abs(direction.y) + 0.14);
#if NIGHT
    v_heading = heading;
    v_starlight = starlight * clear * smoothstep(0.0, 0.25, direction.y);
    v_cloud.rgb = encode(sunlight * (0.06 + 2.0 * halo) + horizon_color * 0.7);
#else
    v_off_sun = sun_glow > 0.0 ? (direction - sun_direction) / SUN_RADIUS : vec3(9.0);
#endif
    // The heading is linear on the screen, as the direction is not, so no gap opens in a wide view.
    gl_ClipDistance[0] = u_lowest > -1.0 ? heading.y - u_lowest : 1.0;
    gl_Position = vec4(screen, 1.0, 1.0);
}
