// The stars and the moon's disc, in the screen's colours.

#include "include/detail_noise.glsl"

const float STAR_CELLS = 30.0;     // from the middle of a face of the sky's cube to its edge
const float STAR_RADIUS = 0.0015;  // in radians. A star that a pixel would miss is wider and fainter.
const vec3 COOL_STAR = vec3(0.75, 0.85, 1.0), WARM_STAR = vec3(1.0, 0.88, 0.72);
const float MOON_RADIUS = 0.032;  // in radians; larger than life, as the sun is
const vec3 MOON_HIGHLANDS = vec3(0.97, 0.97, 0.93), MOON_SEAS = vec3(0.68, 0.72, 0.78);

// Four numbers from 0 to 1, which look random and depend on the key alone.
vec4 random_numbers(uint key) {
    for (int i = 0; i < 3; ++i) {
        key = (key ^ (key >> 15)) * 0x2c1b3c6du;
    }
    return vec4((uvec4(key ^ (key >> 16)) >> uvec4(0, 8, 16, 24)) & 255u) / 255.0;
}

// The sky is a cube whose faces are grids, with one star in each cell. Most are too faint to see.
vec3 stars(vec3 direction) {
    vec3 size = abs(direction);
    int axis = size.y >= max(size.x, size.z) ? 0 : size.x > size.z ? 1 : 2;
    vec3 turned = axis == 0 ? direction.xzy : axis == 1 ? direction.yzx : direction;
    vec2 square = floor(turned.xy / turned.z * STAR_CELLS);
    ivec3 key = ivec3(square + 128.0, 2 * axis + int(turned.z > 0.0));
    vec4 random = random_numbers(uint(key.x | key.y << 8 | key.z << 16));
    vec3 star = normalize(vec3((square + 0.2 + 0.6 * random.xy) / STAR_CELLS, 1.0)) * sign(turned.z);
    float radius = max(STAR_RADIUS, 1.2 * pixel_size);
    float brightness = 1.6 * pow(random.z, 14.0) + 0.22 * random.z * random.z * random.z;
    float spot = 1.0 - smoothstep(0.0, radius, distance(turned, star));
    return mix(COOL_STAR, WARM_STAR, random.w) * (brightness * spot * pow(STAR_RADIUS / radius, 0.8));
}

// Its colour, and the share of the pixel that it covers.
vec4 moon(vec3 direction) {
    vec3 off = (direction - sun_direction) / MOON_RADIUS;
    vec3 right = normalize(vec3(-sun_direction.z, 0.0, sun_direction.x + 1e-6));
    vec2 place = vec2(dot(off, right), dot(off, cross(right, sun_direction)));
    float seas = smoothstep(0.42, 0.62, textureLod(u_detail_noise, place * 0.16 + 0.3, 0.0).a);
    float cover = clamp((1.0 - length(off)) * MOON_RADIUS / pixel_size + 0.5, 0.0, 1.0);
    return vec4(mix(MOON_HIGHLANDS, MOON_SEAS, seas), cover);
}

// `starlight` is the share of the stars that shows.
vec3 night_sky(vec3 color, vec3 direction, float starlight) {
    vec4 disc = moon(direction);
    color += stars(direction) * (starlight * (1.0 - disc.a));
    return mix(color, disc.rgb, disc.a * sun_glow);
}
