#version 330 core
// With no sky, there is no backdrop. This is the sea's colour where no bed lies behind its surface.

#include "include/atmosphere.glsl"
#include "land/surface.glsl"
#include "water/body.glsl"
#include "water/plane.glsl"

out vec4 result;

void main() {
    vec3 from_eye = on_plane(water_level, normalize(v_heading));
    vec2 xz = eye.xz + from_eye.xz;
    float depth = max(water_level - surface_height(xz), 0.0);
    if (!on_land(xz)) discard;
    result = vec4(through(haze(from_eye), body_color(depth)), 1.0) * murk(depth);
}
