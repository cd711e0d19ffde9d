#version 330 core
// The surface of the sea.

#include "water/plane.glsl"
#include "water/surface.glsl"

out vec4 result;

void main() {
    vec3 direction = normalize(v_heading), from_eye = on_plane(water_level, direction);
    vec3 position = vec3(eye.xz + from_eye.xz, water_level).xzy;
#if MIRROR
    result = mirror_texel(position, direction);
#else
    float ground = ENDLESS != 0 ? ground_height(position.xz) : surface_height(position.xz);
    float depth = sea_depth(position.xz, ground);
    result = surface_color(Surface(position, from_eye, direction, depth, 1.0, vec2(0.0), vec2(0.0)));
#if BOUNDED
    if (!on_land(position.xz)) discard;
#endif
#if INLAND  // a river's mouth is drawn with the river, and must not be blended twice
    if (on_land(position.xz) && inland_at(position.xz).depth > 0.0) discard;
#endif
#endif
}
