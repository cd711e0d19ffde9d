#version 330 core
// A vertex of a simple shadow: a dark oval that stretches away from the sun.

#include "props/grid.glsl"
#include "include/atmosphere.glsl"
#include "lighting/light.glsl"
#include "water/body.glsl"

out vec2 v_corner;
out vec2 v_place;
out vec4 v_color;

const float LONGEST = FOLIAGE != 0 ? 0.8 : 1.6;  // in heights, however low the sun is
const float DARKNESS = FOLIAGE != 0 ? 0.3 : 0.5;  // in a wood, many overlap
const float SPREAD = FOLIAGE != 0 ? 0.53 : 0.6;
const float OCTAGON = 1.06;  // the radius of one that holds the oval, in fewer pixels than a square
const float ON_WATER = 0.6;  // of the darkness on land
const float OVERCAST = 0.3;  // the share of that which is left where the sun does not reach

void main() {
    Instance it = instance(grid_member());
    vec2 size = it.rect.zw * it.scale;
    float level = max(length(sun_direction.xz), 1e-6);
    vec2 away = level > 1e-5 ? -sun_direction.xz / level : vec2(1.0, 0.0);
    float stretch = min(level / max(sun_direction.y, 1e-6), LONGEST) * sun_risen;
    float altitude = max(it.position.y - water_top(it.position.xz, drawn_height(it.position.xz)), 0.0);
    vec2 middle = it.position.xz + away * stretch * (0.45 * size.y + altitude);
    vec2 half_size = SPREAD * vec2(size.x + stretch * size.y, size.x);

    v_corner = grid_corner();
    v_corner *= OCTAGON / max(length(v_corner), 1.0);
    v_place = middle + mat2(away, -away.y, away.x) * (v_corner * half_size);
    float strength = DARKNESS * it.tint.a / (1.0 + 0.05 * altitude / it.radius);
    strength *= it.mesh_share;
    bool shown = it.shown && it.lit && strength > 0.0 && size.x * pixels_per_unit(it.position) > 1.5;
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
