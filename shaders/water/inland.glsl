// Rivers and lakes, from the textures that render/inland/ fills. Their texels lie as
// those of the heights do.

#include "land/ground.glsl"

// The height of the surface, which goes on for a few samples under the banks; and the nearness of
// water, which is 1 at a wet sample and loses NEARNESS_STEP with each sample away from one.
uniform sampler2D u_inland;

const float BESIDE = 1.0 - NEARNESS_STEP;  // the nearness of a dry sample next to a wet one
const float EDGE_SHARPNESS = 4.0;  // water that no bank holds fades within 1 / this of a cell

struct Inland {
    float depth;  // 0 where it is dry
    float beach;  // the ground is shore where this is over a half
    float ground;
};

vec2 inland_texel(vec2 texel) {
    return textureLod(u_inland, (texel + 0.5) * heights_texel, 0.0).xy;
}

// As `sheet` in land/queries/water.py. `spacing` is the cells between samples.
float beach(vec2 found, float ground, float spacing) {
    float away = (1.0 - found.y) / NEARNESS_STEP * spacing;
    float above = max(ground - found.x, 0.0) / min(cell.x, cell.y);
    return max(1.0 - SAND_FADE.x * away - SAND_FADE.y * above, 0.0);
}

vec3 clip_inland(int clip, vec2 cells) {
    vec2 texel = clip_texel(clip, cells), found = inland_texel(texel);
    float ground = bilinear_height(texel);
    float wet = clamp((found.y - BESIDE) * (EDGE_SHARPNESS / NEARNESS_STEP), 0.0, 1.0);
    return vec3(max(found.x - ground, 0.0) * wet, beach(found, ground, clip_spacing(clip)), ground);
}

Inland inland_at(vec2 xz) {
    vec2 cells = cells_at(xz);
    float clip = clip_at(cells);
#if ENDLESS
    vec3 found = vec3(0.0);
    for (int i = int(clip); float(i) < clip + 1.0; ++i) {
        found += fade_weight(clip, i) * clip_inland(i, cells);
    }
#else
    vec3 found = clip_inland(0, cells);
#endif
    return Inland(found.x, found.y, found.z);
}

// For the palette, a shore is as low as the sea's, and so has its sand.
float shore_height(float height, float beach) {
    return mix(height, min(height, palette_zero), smoothstep(0.42, 0.58, beach));
}

// Whether a place is in the water or on its shore: on the triangles, just as the queries have it.
bool on_beach(vec2 xz) {
    vec2 cells = cells_at(xz);
    int clip = int(clip_at(cells) + 0.5);
    vec2 place = cells / clip_spacing(clip), within = fract(place);
    ivec2 first = ivec2(floor(place)) + (ENDLESS != 0 ? clip_offsets[clip].xy : ivec2(0));
    ivec2 corners[3] = ivec2[3](first, first + (within.x >= within.y ? ivec2(1, 0) : ivec2(0, 1)), first + 1);
    float most = max(within.x, within.y), least = min(within.x, within.y), sum = 0.0;
    vec3 weights = vec3(1.0 - most, most - least, least);
    for (int i = 0; i < 3; ++i) {
        ivec2 at = min(corners[i], last_sample);
        vec2 found = texelFetch(u_inland, at, 0).xy;
        if (found.y > 0.0) {
            sum += weights[i] * beach(found, texelFetch(u_heights, at, 0).x, clip_spacing(clip));
        }
    }
    return sum > 0.5;
}
