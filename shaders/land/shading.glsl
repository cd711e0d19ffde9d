// The lit colour of the land. Normals, shadows and occlusion come ready-made from lighting/.

#include "include/decals.glsl"
#include "include/detail_noise.glsl"
#include "land/painted_cover.glsl"
#include "land/surface.glsl"
#include "lighting/light.glsl"
#include "props/canopy.glsl"
#include "water/body.glsl"

uniform sampler2D u_picture;

const vec3 NOISE_WEIGHTS = vec3(0.85, 0.55, 0.35);
const vec2 HOLLOW_SHADE = vec2(0.15, 0.5);  // the sun and the sky that a crease loses

// The colour, and how bumpy the ground is. In the flat style, `height` and `normal` are given, and
// are the whole triangle's. `sun` is the share of the sun that things on the land leave.
vec4 lit_ground(vec3 position, float height, inout vec3 normal, float sun) {
    vec3 across = dFdx(position), down = dFdy(position);
    vec4 surface = vec4(0.0), fine = vec4(0.0);
#if !FLAT
    surface = surface_at(position.xz, across.xz, down.xz);
    normal = surface_normal(surface);
    for (int i = 0; i < DETAIL; ++i) {
        fine += NOISE_WEIGHTS[i] * detail_noise(u_detail_noise, noise_place(position, i), normal);
    }
#endif
#if INLAND
    Inland inland = inland_at(position.xz);
    height = shore_height(height, inland.beach);
#endif

    Ground ground = Ground(position, across, down, normal, height, surface.z, surface.w, fine.w);
    Cover cover = palette_cover(ground);
#if PICTURE
    vec4 picture = decode(texture(u_picture, (position.xz / cell + 0.5) * heights_texel));
    cover = mix_covers(cover, Cover(picture.rgb, 0.0, 0.0), picture.a);
#endif
#if CANOPY
    cover.color = canopy(cover.color, position, normal);
#endif
#if PAINTED
    cover = painted(cover, ground);
#endif
    vec4 albedo = weathered(cover, ground);
#if LIT_DECALS
    albedo = under_lit_decals(albedo, ground.position.xz, across.xz, down.xz);
#endif

    vec2 seen = visibility(vec3(position.x, ON_THE_GROUND, position.z));
    seen *= 1.0 - HOLLOW_SHADE * max(surface.z, 0.0);
    vec3 bumped = normal - fine.xyz * albedo.a, color = lit(albedo.rgb, bumped, seen.x * sun, seen.y);
#if LIGHTS
    color += albedo.rgb * lights_on(position, bumped);
#endif
#if INLAND
    float depth = inland.depth * silt(position.y + inland.depth);
    return bed_color(vec4(color, albedo.a), max(sea_depth(position.xz, position.y), depth));
#elif SEA
    return bed_color(vec4(color, albedo.a), sea_depth(position.xz, position.y));
#else
    return vec4(color, albedo.a);
#endif
}
