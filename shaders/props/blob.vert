#version 330 core
// A vertex of a simple shadow: a dark oval or strip, which stretches away from the sun.

#include "props/grid.glsl"
#include "include/atmosphere.glsl"
#include "lighting/light.glsl"
#include "water/body.glsl"

out vec2 v_corner;
out vec2 v_place;
out vec4 v_color;
flat out float v_straight;  // the share of its length that has straight sides

const float LONGEST = FOLIAGE != 0 ? 0.8 : 1.6;  // the most that it stretches, in the thing's heights
const float DARKNESS = FOLIAGE != 0 ? 0.3 : 0.5;  // in a wood, many overlap
const float OCTAGON = 1.06;  // the radius of an octagon round the oval, which has fewer pixels than a square
const float ON_WATER = 0.6;  // of the darkness on land
const float OVERCAST = 0.3;  // the share of the darkness that is left where the sun does not reach

// A matrix from a blob's own square, of -1 to 1, to the ground. `fall` is where the shadow of a
// point falls, for each unit of its height.
#if FOLIAGE
mat2 outline(Instance it, vec2 fall, inout vec2 middle) {
    vec2 size = it.rect.zw * it.scale, away = length(fall) > 1e-5 ? normalize(fall) : vec2(1.0, 0.0);
    middle += 0.45 * size.y * fall;
    v_straight = 0.0;
    return 0.53 * mat2(away * size.x + fall * size.y, vec2(-away.y, away.x) * size.x);
}
#else
// The shadow of the ellipsoid in a prop's bounds is an ellipse, whose axes are the eigenvectors of
// `spread`. The blob is a little wider than that, and the longer it is the straighter its sides are.
mat2 outline(Instance it, vec2 fall, inout vec2 middle) {
    mat3x2 onto_ground = mat3x2(vec2(1.0, 0.0), fall, vec2(0.0, 1.0)) * rotation(it) * it.scale;
    vec3 half_size = 0.5 * vec3(it.plan.z, it.rect.w, it.plan.w);
    middle += onto_ground * vec3(it.plan.x, 0.0, it.plan.y) + fall * (0.9 * half_size.y * it.scale);
    mat2 spread = mat2(0.0);
    for (int i = 0; i < 3; ++i) {
        spread += outerProduct(onto_ground[i] * half_size[i], onto_ground[i] * half_size[i]);
    }
    vec2 skew = vec2(0.5 * (spread[0].x - spread[1].y), spread[0].y);
    vec2 radii = sqrt(max(0.5 * (spread[0].x + spread[1].y) + vec2(1.0, -1.0) * length(skew), 0.0));
    float angle = skew == vec2(0.0) ? 0.0 : 0.5 * atan(skew.y, skew.x);
    radii = max(radii + 0.2 * radii.y, 0.01 * radii.x);
    v_straight = clamp(1.0 - 1.5 * radii.y / max(radii.x, 1e-20), 0.0, 0.95);
    return mat2(vec2(cos(angle), sin(angle)) * radii.x, vec2(-sin(angle), cos(angle)) * radii.y);
}
#endif

void main() {
    Instance it = instance(grid_member());
    vec2 size = it.rect.zw * it.scale;
    float level = max(length(sun_direction.xz), 1e-6);
    vec2 away = level > 1e-5 ? -sun_direction.xz / level : vec2(1.0, 0.0);
    float stretch = min(level / max(sun_direction.y, 1e-6), LONGEST) * sun_risen;
    float altitude = max(it.position.y - water_top(it.position.xz, drawn_height(it.position.xz)), 0.0);
    vec2 middle = it.position.xz + away * stretch * altitude;
    mat2 axes = outline(it, away * stretch, middle);

    v_corner = grid_corner();
    v_corner *= FOLIAGE != 0 ? OCTAGON / max(length(v_corner), 1.0) : 1.0;
    v_place = middle + axes * v_corner;
    float strength = DARKNESS * it.tint.a / (1.0 + 0.05 * altitude / it.radius);
    strength *= it.mesh_share;
    bool shown = it.shown && it.lit && strength > 0.0 && it.radius * pixels_per_unit(it.position) > 2.0;
    vec3 position = emit_on_ground(shown, v_place, 0.5 * size.x);
#if (SEA || INLAND) && !FOLIAGE
    // What stands out of the water shades its surface. What is under it shades only a bed that shows.
    float top = water_top(v_place, position.y);
    if (top > position.y && it.position.y + size.y > top && !submerged) {
        position.y = top;
        emit(shown, position, pulled(position, 0.25 * size.x));
        strength *= ON_WATER;
    } else {
        strength *= 1.0 - murk((top - position.y) * silt(top));
    }
#endif
    strength *= mix(OVERCAST, 1.0, sun_visibility(position) * sun_risen);
    v_color = vec4(to_screen(vec3(0.0), position), 1.0) * strength;
}
