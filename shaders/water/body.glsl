// The body of the water. Each thing under it fades into this colour by its own depth, in its own
// shader, since no copy of the picture can be had. The surface then adds only what it mirrors.

#include "water/levels.glsl"

// Depths are in shares of the relief.
const float MURK_DEPTH = 1.0 / 42.0;  // where a thing is half hidden
const float SHOAL_DEPTH = 1.0 / 4.8;
const float INLAND_MURK_DEPTH = 0.42;  // in cells: the most for rivers and lakes
const vec3 SHOAL_TINT = vec3(2.4, 4.2, 2.4);
const float OFFSHORE = 0.07, OFFSHORE_DEEPENING = 6.0;  // within this share of a map's border

// The depth of the sea over some ground. Beyond a map's border there is no bed to see, so the sea
// seems to deepen towards it.
float sea_depth(vec2 xz, float ground) {
    float depth = max(water_level - ground, 0.0);
#if !ENDLESS && !BOUNDED
    vec2 inland = min(xz, vec2(last_sample) * cell - xz) / land_width;
    float offshore = max(1.0 - min(inland.x, inland.y) / OFFSHORE, 0.0);
    depth = offshore > 1.001 ? relief : depth + depth * OFFSHORE_DEEPENING * offshore * offshore;
#endif
    return depth;
}

// How many times its depth the water seems to be, under a surface at this height. A river is shallow
// beside the land's relief, and would hardly show. It clears as it comes down to the sea.
float silt(float surface) {
#if INLAND
    float size = min(cell.x, cell.y), most = max(MURK_DEPTH * relief / (INLAND_MURK_DEPTH * size), 1.0);
    return mix(1.0, most, clamp((surface - water_level) / size, 0.0, 1.0));
#else
    return 1.0;
#endif
}

// The share of a thing that water of this depth hides from above.
float murk(float depth) {
    return submerged ? 0.0 : 1.0 - exp2(-depth / (MURK_DEPTH * relief));
}

vec3 body_color(float depth) {
    float shoal = max(1.0 - depth / (SHOAL_DEPTH * relief), 0.0);
    return water_color * mix(vec3(1.0), SHOAL_TINT, shoal * shoal * shoal);
}

// A lit colour, at a depth. It is mixed as the screen shows it, or pale sand would outshine the water.
vec3 under_water(vec3 color, float depth) {
    vec3 root = mix(sqrt(abs(color)), sqrt(body_color(depth)), murk(depth));
    return root * root;
}

// The same for the land, whose fourth number says how much noise may be laid over it.
vec4 bed_color(vec4 color, float depth) {
    return vec4(under_water(color.rgb, depth), color.a * (1.0 - murk(depth)));
}
