// The land that water mirrors, found by marching the mirrored ray over the heights. That needs no
// second view, and finds hills that are off the screen.

#include "include/atmosphere.glsl"
#include "land/materials.glsl"
#include "land/surface.glsl"
#include "lighting/light.glsl"

const int MARCH_STEPS = 12 * DETAIL;
const float MARCH_REACH = 2.0;  // in widths of the land
const float SOFT_EDGE = 0.012;  // the angle over which a ridge fades into the sky, in radians
const float WALL_DEPTH = 0.02;  // of the relief: a ray that enters a map this far down meets its wall
const vec3 WALL_COLOR = vec3(0.23, 0.18, 0.13);

// How far a point of the ray is above the land.
float clearance(vec3 position) {
    return position.y - (on_land(position.xz) ? surface_height(position.xz) : max(water_level, floor_level));
}

// The colour of the land along a ray that leaves the water, and how much of the sky it hides.
vec4 mirrored_land(vec3 start, vec3 direction) {
    float end = min((land_top - start.y) / max(direction.y, 1e-4), MARCH_REACH * land_width);
    float stretch = max(end, 0.0) / float(MARCH_STEPS * MARCH_STEPS);
    float far = 0.0, above = max(clearance(start), 0.0), hit = 0.0, lowest = SOFT_EDGE;
    bool wall = false;
    for (int i = 1; i <= MARCH_STEPS && lowest > 0.0 && stretch > 0.0; ++i) {
        float next = stretch * float(i * i), now = clearance(start + direction * next);
        if (now < lowest * next && now < direction.y * next * 0.5) {  // land, not the water itself
            lowest = now / next;
            hit = now < 0.0 ? mix(far, next, above / (above - now)) : next;
            wall = ENDLESS == 0 && now < -WALL_DEPTH * relief && !on_land(start.xz + direction.xz * far);
        }
        far = next;
        above = max(now, 0.0);
    }
    if (lowest >= SOFT_EDGE) {
        return vec4(0.0);
    }

    vec3 position = start + direction * hit;
    vec2 blur = vec2(0.01 * hit, 0.0), cells = cells_at(position.xz);
    float clip = round(clip_at(cells));  // ripples hide the step from one clip level to the next
    vec4 surface = clip_surface(int(clip), cells, blur, blur.yx);
    vec3 normal = surface_normal(surface), pixel = vec3(land_width, 0.0, land_width);
    Ground ground = Ground(position, pixel, pixel.yxz, normal, position.y, 0.0, surface.w, 0.0);
    vec2 seen = clip_visibility(int(clip), cells, ON_THE_GROUND);
    vec3 color = lit(palette_cover(ground).color, normal, seen.x, seen.y);
    color = wall ? lit(WALL_COLOR, vec3(-direction.x, 0.0, -direction.z), 0.8, 1.2) : color;
    vec4 air = haze(position - eye);
    return vec4(color * air.a + air.rgb, clamp(1.0 - lowest / SOFT_EDGE, 0.0, 1.0));
}
