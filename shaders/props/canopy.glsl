// Where trees are too far off to draw, the land takes their colour.

#include "include/frame.glsl"
#include "land/biomes.glsl"
#include "props/block.glsl"

uniform sampler2D u_clump_noise;  // y is the map of render/props/clearings.py, if there is one

const float CANOPY_SHADE = 0.62;  // crowns shade each other
const float SIDE_COVER = 3.5;     // seen at a slant, a wood hides more ground than from above
const float SLOPE_EDGE = 0.05;    // of normal.y: the tint fades over this much at a slope's limit
const float FELLING_GAIN = 1.5;   // where all is felled, the count can fall short by chance

float clump_at(int kind, vec2 place) {
    vec4 first = canopy_turns[2 * kind], second = canopy_turns[2 * kind + 1];
    vec4 uv = canopy_shifts[kind];
    uv += vec4(place * mat2(first.xy, first.zw), place * mat2(second.xy, second.zw));
    uv *= clearings.w;
    return 0.5 * (textureLod(u_clump_noise, uv.xy, 0.0).x + textureLod(u_clump_noise, uv.zw, 0.0).x);
}

// How much of a wood's cover has been felled at a place.
float cover_lost(vec2 place) {
    vec2 uv = (place - clearings.xy) / clearings.z;
    float root = textureLod(u_clump_noise, uv, 0.0).y;
    return uv == clamp(uv, 0.0, 1.0) ? MOST_COVER * root * root : 0.0;
}

// CANOPY counts the kinds of tree, and SAME_CLUMPS has a bit for each that grows with the one before.
// As constants they unroll the loop and drop lookups, which a branch in software would not.
vec3 canopy(vec3 albedo, vec3 position, vec3 normal) {
    float away = from_focus(position), wood = 0.0, felled = 0.0;
    if (clearings.z > 0.0) {
        felled = FELLING_GAIN * cover_lost(position.xz);
    }
#if BIOMES
    float shares[BIOMES + 1] = region_shares(position.xz);
#endif
    for (int i = 0; i < CANOPY; i++) {
        vec4 ramp = canopy_ramps[i], ranges = canopy_ranges[i], color = canopy_colors[i];
        if ((SAME_CLUMPS >> i & 1) == 0) {
            wood = clump_at(i, position.xz);
        }
        float chance = mix(ramp.x, 1.0, smoothstep(ramp.y, ramp.z, wood));
#if BIOMES  // CANOPY_REGIONS has the number of each kind's region
        chance *= shares[CANOPY_REGIONS >> REGION_BITS * i & (1 << REGION_BITS) - 1];
#endif

        float within = min(position.y - max(ranges.x, water_level), ranges.y - position.y);
        chance *= clamp(within / (0.4 * ramp.w), 0.0, 1.0);
        chance *= clamp(min(normal.y - ranges.z, ranges.w - normal.y) / SLOPE_EDGE + 0.5, 0.0, 1.0);

        float far = smoothstep(0.25, 0.8, away / canopy_reaches[i >> 2][i & 3]);
        float strength = mix(canopy_strengths.x, canopy_strengths.y, far);
        float standing = color.a * chance - felled;
        felled = max(-standing, 0.0);  // what is left over comes off the next kind
        float hidden = 1.0 - exp(-SIDE_COVER * max(standing, 0.0));
        albedo = mix(albedo, color.rgb * CANOPY_SHADE, hidden * strength);
    }
    return albedo;
}
