#version 330 core
// Below the horizon: a plain, or a calm sea, for the map to stand in.

#include "include/atmosphere.glsl"
#include "include/detail_noise.glsl"
#include "lighting/light.glsl"
#include "water/plane.glsl"

out vec4 result;

void main() {
    vec3 direction = normalize(v_heading);
#if FLOODED
    vec3 from_eye = on_plane(water_level, direction);
    // The sea's surface is drawn over this, but only as far as the far plane.
    vec4 clip = view_projection * vec4(from_eye, 1.0);
    float mirror = clip.z > clip.w ? fresnel(direction, UP) : 0.0;
    vec3 color = mix(water_color, sky(reflect(direction, UP)), mirror);
#else
    vec3 from_eye = on_plane(floor_level, direction);
    vec4 fields = texture(u_detail_noise, (from_eye.xz + eye.xz) / land_width * 0.45) - 0.5;
    vec3 patches = fields.a * vec3(0.8, 0.5, 0.3) + fields.b * 0.25;
    vec3 color = lit(backdrop_color * (0.8 + patches), UP, 1.0, 1.0);
#endif
    result = vec4(through(haze(from_eye), color), 1.0);
}
