// Tiling noise. Its channels are two slopes of a bumpy surface, that surface's height, and clouds.

#include "include/frame.glsl"

uniform sampler2D u_detail_noise;

// A texture is projected on to the ground along the axis that the ground faces most, so that cliffs
// do not stretch it. This says which. The odd factors keep common slopes, such as 45 degrees, off a tie.
struct Facing {
    bool up;
    bool east;
};

vec2 facing_margins(vec3 normal) {
    vec3 size = abs(normal) * vec3(1.03, 1.15, 1.0);
    return vec2(size.y - max(size.x, size.z), size.x - size.z);
}

Facing facing_of(vec3 normal) {
    vec2 margins = facing_margins(normal);
    return Facing(margins.x > 0.0, margins.y > 0.0);
}

// From space to the texture's plane. On a cliff, the texture's y is the height.
vec2 to_plane(Facing facing, vec3 place) {
    return vec2(!facing.up && facing.east ? place.z : place.x, facing.up ? place.z : place.y);
}

vec3 from_plane(Facing facing, vec2 slopes) {
    return facing.up ? vec3(slopes.x, 0.0, slopes.y) : facing.east ? vec3(0.0, slopes.yx) : vec3(slopes, 0.0);
}

// Where a position is in one of the three layers of noise, in repeats of that layer.
vec3 noise_place(vec3 position, int layer) {
    return position * noise_layers[layer].w + noise_layers[layer].xyz;
}

// Two slopes and a height, each about 0.
vec3 detail_noise(sampler2D noise, vec3 place, Facing facing) {
    return texture(noise, to_plane(facing, place)).xyz - 0.5;
}
