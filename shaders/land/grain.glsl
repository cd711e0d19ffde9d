// Grain: the detail of ground that is seen from close by, such as cracks, pebbles and blades.
//
// The texture has a layer for each kind that render/grain.py lists. Its channels, each about 0.5, are
// two slopes, a shade, and in the layer of rock only, ragged patches.

#include "include/detail_noise.glsl"

uniform sampler2DArray u_grain;

// Repeats in a period of the pattern. Each is a whole number, so that nothing jumps where the period
// starts again, and they have no common factor, so that they never line up before that.
const float COARSE_REPEATS = 16.0, FINE_REPEATS = 97.0, GRIT_REPEATS = 401.0, OVERLAY_REPEATS = 47.0;
const vec2 WARP_REPEATS = vec2(5.0, 7.0);
const float WARP = 0.007;  // in periods

// 1 close by, and 0 from where the land is drawn without grain.
float grain_strength(vec3 position) {
    return clamp(1.7 - 1.7 * grain_fade / pixels_per_unit(position), 0.0, 1.0);
}

// In periods. Slow waves bend the pattern, so that its repeats do not lie in rows.
vec2 grain_place(Facing facing, vec3 local) {
    vec2 at = to_plane(facing, local * grain_origin.w + grain_origin.xyz);
    return at + WARP * sin(6.2831853 * WARP_REPEATS * at.yx);
}

vec4 grain_at(vec2 place, float kind) {
    return texture(u_grain, vec3(place, kind - 1.0)) - 128.0 / 255.0;
}

// At low quality, one layer of grain is laid over colours that are lit and encoded already. Where cells
// are wide, so is a layer of noise. Each of the two has a place in its pattern, and a strength.
struct Overlay {
    vec4 grain;
    vec4 noise;
};

Overlay overlay_at(vec3 local) {
    vec3 position = local + local_origin, at = local * grain_origin.w + grain_origin.xyz;
    at += WARP * sin(6.2831853 * WARP_REPEATS.xyy * at.zxx);
    float far = perspective ? distance(position, eye) : pixel_size * OVERLAY_PIXELS;
    vec2 strengths = clamp(2.0 - 2.0 * far / overlay_reaches, 0.0, 1.0);
    return Overlay(vec4(at, strengths.x), vec4(noise_place(position, 1), strengths.y));
}

// What it multiplies an encoded colour by.
float overlay_gain(Overlay overlay, sampler2D noise, vec3 normal, float kind) {
    Facing facing = facing_of(normal);
    vec4 found = texture(u_grain, vec3(to_plane(facing, overlay.grain.xyz) * OVERLAY_REPEATS, kind - 1.0));
    float gain = (found.z - 0.4 * found.y - 0.3) * overlay.grain.w;  // as if lit from above
#if WIDE_CELLS
    gain += 0.35 * detail_noise(noise, overlay.noise.xyz, facing).z * overlay.noise.w;
#endif
    return 1.0 + gain * min(kind, 1.0);
}
