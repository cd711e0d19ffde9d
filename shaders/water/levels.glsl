// Where the water is. SEA says that the scene has a sea, and INLAND that it has rivers or lakes.

#include "land/ground.glsl"

#if INLAND
#include "water/inland.glsl"
#endif

// The height of the highest surface over a place, or the ground's own where that is dry.
float water_top(vec2 xz, float ground) {
#if INLAND
    ground += inland_at(xz).depth;
#endif
    return max(ground, water_level);
}

// How far a point is under water. A cave in dry land has none, however low it lies.
float depth_under_water(vec3 position) {
#if !SEA && !INLAND
    return 0.0;
#else
    if (!on_land(position.xz)) {
        return BOUNDED != 0 ? 0.0 : max(water_level - position.y, 0.0);
    }
    vec2 cells = cells_at(position.xz);
    float ground = bilinear_height(clip_texel(int(clip_at(cells) + 0.5), cells));
    float top = water_top(position.xz, ground);
    return top > ground ? max(top - position.y, 0.0) : 0.0;
#endif
}
