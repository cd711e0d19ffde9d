// Tiling noise: two slopes of a bumpy surface, its height, and clouds.

#include "include/frame.glsl"

uniform sampler2D u_detail_noise;

// Where a position is in one of the three layers of noise.
vec3 noise_place(vec3 position, int layer) {
    return position / (NOISE_PERIODS[layer] * max(cell.x, cell.y)) + noise_origins[layer].xyz;
}

// A bump for the normal, and noise about 0, repeating once in each unit of `place`. It is laid on
// from whichever axis the ground faces most, so cliffs do not stretch it.
vec4 detail_noise(sampler2D noise, vec3 place, vec3 normal) {
    vec3 facing = abs(normal);
    bool top = facing.y * 1.15 > max(facing.x, facing.z), east = facing.x > facing.z;
    vec3 found = texture(noise, top ? place.xz : east ? place.zy : place.xy).xyz - 0.5;
    vec2 tilt = found.xy;
    vec3 bump = top ? vec3(tilt.x, 0.0, tilt.y) : east ? vec3(0.0, tilt.yx) : vec3(tilt, 0.0);
    return vec4(bump, found.z);
}

// At low quality, noise is laid over the finished colour of the ground nearby. This is how much.
float close_up(vec3 position) {
    float size = max(cell.x, cell.y);
    float far = perspective ? distance(position, eye) / CLOSE_UP_CELLS : pixel_size * CLOSE_UP_PIXELS;
    return clamp(2.0 - 2.0 * far / size, 0.0, 1.0);
}
