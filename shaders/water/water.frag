#version 330 core
// The water's surface, blended over the land: clear and foaming at the shore, dark in the deeps.

#include "include/detail_noise.glsl"
#include "water/plane.glsl"
#include "water/reflection.glsl"

const float RIPPLE_FLATNESS = 3.2;
const float MIRROR_CALM = 0.22;  // the share of the ripples that bends the mirrored land
const float LAND_MIRROR = 0.3;   // the least that it shows, where the water is too deep to see through
const float GLINT = 1e-4, GLINT_WIDTH = 2e-5;
// Depths are in shares of the relief.
const float MURK_DEPTH = 1.0 / 42.0;  // where half of the bed is hidden
const float SHOAL_DEPTH = 1.0 / 4.8, SHADOW_DEPTH = 0.2, FOAM_DEPTH = 1.0 / 130.0, EDGE_DEPTH = 1.0 / 900.0;
const vec3 SHOAL_TINT = vec3(2.4, 4.2, 2.4);
const float FOAM_ALBEDO = 0.8, MOST_FOAM = 0.7, SWELLS_A_SECOND = 0.22;
const float LEAST_COVER = 0.12;
const float OFFSHORE = 0.07, OFFSHORE_DEEPENING = 6.0;  // within this share of a map's border

uniform float u_clarity;  // 1 with no fog. In fog, the land's image would be a pale patch.

out vec4 result;

float depth_at(vec2 xz) {
#if ENDLESS
    return (water_level - ground_height(xz)) / relief;
#else
    float depth = (water_level - surface_height(xz)) / relief;
#if !BOUNDED  // beyond the border there is no bed to see, so the sea deepens towards it
    vec2 inland = min(xz, vec2(last_sample) * cell - xz) / land_width;
    float offshore = max(1.0 - min(inland.x, inland.y) / OFFSHORE, 0.0);
    depth = offshore > 1.0 ? 1.0 : depth + max(depth, 0.0) * OFFSHORE_DEEPENING * offshore * offshore;
#endif
    return depth;
#endif
}

void main() {
    vec3 direction = normalize(v_heading), from_eye = on_plane(water_level, direction);
    vec3 position = vec3(eye.xz + from_eye.xz, water_level).xzy;
    vec2 at = position.xz / land_width;
    vec3 ripple = texture(u_detail_noise, at * RIPPLE_REPEATS.x + ripple_drift.xy).xyz - 0.5;
    float depth = depth_at(position.xz), sun = 1.0;
#if DETAIL > 1
    ripple += texture(u_detail_noise, at * RIPPLE_REPEATS.y + ripple_drift.zw).xyz - 0.5;
    ripple *= 0.75;
    sun = mix(sun_visibility(position), 1.0, clamp(depth / SHADOW_DEPTH, 0.0, 1.0));
#endif
#if BOUNDED
    if (!on_land(position.xz)) {
        discard;
    }
#endif

    vec3 normal = normalize(vec3(ripple.x, RIPPLE_FLATNESS, ripple.y));
    vec3 bounce = reflect(direction, normal);
    float off_sun = 1.0 - dot(bounce, sun_direction), mirror = fresnel(direction, normal);
    float glint = sun * sun_glow * GLINT / (off_sun * off_sun * 4.0 + GLINT_WIDTH);
    vec3 mirrored = sky(bounce) + sunlight * glint;
    float murk = 1.0 - exp2(-max(depth, 0.0) / MURK_DEPTH);
#if DETAIL > 1
    if (direction.y < 0.0) {
        vec4 land = mirrored_land(position, mix(reflect(direction, UP), bounce, MIRROR_CALM));
        mirrored = mix(mirrored, land.rgb, land.a);
        mirror = mix(mirror, mix(mirror, 1.0, LAND_MIRROR * u_clarity * murk), land.a);
    }
#endif
    float shoal = clamp(1.0 - depth / SHOAL_DEPTH, 0.0, 1.0);
    vec3 body = water_color * mix(vec3(1.0), SHOAL_TINT, shoal * shoal * shoal);
    vec3 color = mix(body * (0.7 + 0.3 * sun), mirrored, mirror);

    float swell = abs(fract(depth / FOAM_DEPTH + time * SWELLS_A_SECOND) - 0.5);
    float foam = clamp(0.75 - depth / FOAM_DEPTH + ripple.z * 1.6 - swell * 0.7, 0.0, MOST_FOAM);
    color = mix(color, lit(vec3(FOAM_ALBEDO), UP, sun, 1.0), foam);
#if LIGHTS
    color += lights_on_water(position, bounce, foam);
#endif
    float cover = mix(max(murk, max(mirror, foam)), 1.0, LEAST_COVER);
    result = vec4(through(haze(from_eye), color), 1.0) * (cover * clamp(depth / EDGE_DEPTH, 0.0, 1.0));
}
