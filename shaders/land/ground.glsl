// The land's heights. They lie in clip levels, each with samples twice as far apart as the one before.
// A map has one. A World has a window of each round the focus, and each fades into the next.

#include "include/frame.glsl"

uniform sampler2D u_heights;

// A place in cells, kept within the land that is there.
vec2 cells_at(vec2 xz) {
#if ENDLESS
    return clamp(xz / cell, focus - horizon, focus + horizon);
#else
    return clamp(xz / cell, vec2(0.0), vec2(last_sample));
#endif
}

bool on_land(vec2 xz) {
    return all(lessThanEqual(abs(xz / cell - cells_at(xz)), vec2(1e-3)));
}

// The finest clip level at a place, plus how far it has faded into the next.
float clip_at(vec2 cells) {
#if ENDLESS
    const vec4 RATES = 1.0 / (FADE_SAMPLES * vec4(1.0, 2.0, 4.0, 8.0));
    float far = distance(cells, focus);
    vec4 faded = clamp((far - fade_starts[0]) * RATES, 0.0, 1.0)
               + clamp((far - fade_starts[1]) * (RATES / 16.0), 0.0, 1.0)
               + clamp((far - fade_starts[2]) * (RATES / 256.0), 0.0, 1.0);
    return faded.x + faded.y + faded.z + faded.w;
#else
    return 0.0;
#endif
}

// The share that level `i` has in a fade that has got as far as `level`. Loops over the one or two
// levels that have a share are half the size of the same code written twice, and need fewer registers.
float fade_weight(float level, int i) {
    return 1.0 - abs(level - float(i));
}

// The cells between a clip level's samples. One that is still being made stands for a coarser one.
float clip_spacing(int clip) {
    return ENDLESS != 0 ? float(1 << clip_offsets[clip].z) : 1.0;
}

// Where a place is in the textures of heights and of normals, in texels.
vec2 clip_texel(int clip, vec2 cells) {
#if ENDLESS
    return cells / clip_spacing(clip) + vec2(clip_offsets[clip].xy);
#else
    return cells;
#endif
}

// Filtered by the texture unit: smooth and quick, but not the triangles' own height.
float bilinear_height(vec2 texel) {
    return textureLod(u_heights, (texel + 0.5) * heights_texel, 0.0).x;
}

// The triangle at a place, in a World's clip level or a map's level of detail: its slopes for each cell
// along x and z, and the height there. A cell is cut from its north-west corner to its south-east.
vec3 triangle_at(int level, vec2 cells) {
#if ENDLESS
    float side = clip_spacing(level);
    vec2 corner = floor(cells / side), size = vec2(side), within = cells - corner * side;
    ivec2 first = ivec2(corner) + clip_offsets[level].xy, last = first + 1;
#else
    ivec2 first = min(ivec2(cells), last_sample - 1) >> level << level;
    ivec2 last = min(first + (1 << level), last_sample);
    vec2 size = vec2(last - first), within = cells - vec2(first);
#endif
    bool northeast = within.x * size.y >= within.y * size.x;
    float a = texelFetch(u_heights, first, 0).x, c = texelFetch(u_heights, last, 0).x;
    float b = texelFetch(u_heights, northeast ? ivec2(last.x, first.y) : ivec2(first.x, last.y), 0).x;
    vec2 slopes = (northeast ? vec2(b - a, c - b) : vec2(c - b, b - a)) / size;
    return vec3(slopes, a + dot(slopes, within));
}

// The same for a level that need not be whole: a blend of the two on either side of it.
vec3 faded_triangle(float level, vec2 cells) {
    vec3 found = vec3(0.0);
    for (int i = int(level); float(i) < level + 1.0; ++i) {
        found += fade_weight(level, i) * triangle_at(i, cells);
    }
    return found;
}

// The height on the finest triangles that have arrived. Near the focus, queries use the same ones.
float ground_height(vec2 xz) {
    vec2 cells = cells_at(xz);
    return faded_triangle(clip_at(cells), cells).z;
}

vec3 ground_normal(vec2 xz) {
    vec2 cells = cells_at(xz), slopes = faded_triangle(clip_at(cells), cells).xy / cell;
    return normalize(vec3(-slopes.x, 1.0, -slopes.y));
}

// Close to the surface that the level of detail draws, so that far things neither float nor sink.
float drawn_height(vec2 xz) {
    float height = ground_height(xz);
#if !ENDLESS
    float allowed = distance(vec3(xz.x, height, xz.y), eye) * coarseness.x + coarseness.y;
    float level = min(log2(max(allowed, 1.0)), float(top_level));
    level = floor(level) + smoothstep(0.77, 1.0, fract(level));  // where vertices morph
    if (level > 0.0) {
        height = faded_triangle(level, cells_at(xz)).z;
    }
#endif
    return height;
}
