// A plant, from a candidate of render/props/clusters.py. Whether it stands is settled here, by the
// rules of `Foliage.points`, so that it follows every edit.

#include "land/in_hole.glsl"
#include "land/paint.glsl"
#include "props/kinds.glsl"

uniform int u_kind;
#define KIND kinds[u_kind]

const float SHRINK = 0.15;     // a plant shrinks away over this share of its own reach
const float CROSS_FADE = 0.12; // the share of the mesh's reach over which it becomes an impostor
const float GUST_RATE = 1.5707963;  // whole turns to an hour, when `time` starts again
const vec3 DULLEST = vec3(0.76, 0.80, 0.84), BRIGHTEST = vec3(1.22, 1.18, 1.02);
const vec2 WIND = vec2(0.87, -0.5);

// Gusts cross the land as waves, and each plant flutters in its own time.
vec2 wind_at(vec2 place, float size, float phase) {
    float along = dot(place, WIND) / size, across = dot(place, vec2(-WIND.y, WIND.x)) / size;
    float gust = sin(time * GUST_RATE - 0.3 * along + 1.3 * sin(0.13 * across));
    float flutter = sin(time * 2.0 * GUST_RATE + phase);
    return WIND * (0.35 + 0.55 * gust) + vec2(-WIND.y, WIND.x) * 0.25 * flutter;
}

Instance instance(int member) {
    // A GL instance is one entry that lists a cluster of plants, or several that list one each.
    int entry = u_span.x + INSTANCE * u_span.z + (u_span.z > 1 ? member : 0);
    member = u_span.z > 1 ? 0 : member;
    vec4 cluster = paged(u_list, min(entry, u_span.y - 1), 1, 0);  // first record, count, origin
    int record = int(cluster.x) + member;
    vec4 body = paged(u_records, record, 2, 0);
    vec2 lot = paged(u_records, record, 2, 1).xy;
    vec2 place = body.xy + cluster.zw;
    float size = body.z, heading = body.w, rank = lot.x, shade = lot.y;

    vec2 cells = cells_at(place);
    vec3 triangle = faded_triangle(clip_at(cells), cells);
    vec3 normal = normalize(vec3(-triangle.x / cell.x, 1.0, -triangle.y / cell.y));
    float height = triangle.z;
    bool stands = on_land(place) && height >= max(KIND.ranges.x, water_level)
        && height <= KIND.ranges.y && normal.y >= KIND.ranges.z && normal.y <= KIND.ranges.w
        && paint_coverage(place) < CLEARING && !in_hole(place);
#if INLAND
    stands = stands && !on_beach(place);
#endif

    float away = from_focus(vec3(place.x, height, place.y));
    float reach = KIND.draw_distance * DENSE * inversesqrt(mix(DENSE * DENSE, 1.0, rank));
    float grown = clamp((1.0 - away / reach) / SHRINK, 0.0, 1.0);
    grown *= KIND.growth * (1.0 + FAR_GROWTH * smoothstep(DENSE, 1.0, away / KIND.draw_distance));
    // Neighbours change to impostors at different distances, so that no line shows.
    float mesh_reach = KIND.mesh_distance * mix(0.4, 1.0, size / KIND.tallest) * (1.0 - 0.15 * rank);

    Instance it;
    it.lit = true;
    it.shown = stands && entry < u_span.y && float(member) < cluster.y && grown > 0.0;
    it.scale = size * grown / KIND.rect.w;
    it.position = vec3(place.x, ENDLESS != 0 ? height : drawn_height(place), place.y);
    it.position.y -= SINK * size + KIND.foot * it.scale;
    it.angles = vec3(heading, 0.0, 0.0);
    it.up = normalize(mix(vec3(0.0, 1.0, 0.0), normal, KIND.tilts));
    it.radius = it.scale * length(KIND.rect.zw);
    vec3 variety = mix(DULLEST, BRIGHTEST, shade);
    it.tint = vec4(KIND.tint.rgb * (KIND.sway > 0.0 ? variety : variety.ggg), 1.0);
    it.rect = KIND.rect;
    it.ground = vec3(triangle.xy / cell, height);
    it.mesh_share = clamp((1.0 - away / max(mesh_reach, 1e-20)) / CROSS_FADE, 0.0, 1.0);
    it.wind = size * grown * wind_at(place, KIND.tallest, 7.0 * heading);
    return it;
}

// How far to raise a corner of a plant's flat picture, so that it is rooted on a slope. The corner
// is `across` from the middle, along `right`.
float picture_rooting(Instance it, vec3 right, float across, bool at_bottom) {
    float slope = dot(it.ground.xy, right.xz) * (1.0 - KIND.tilts);
    float gap = it.scale * (abs(slope) * KIND.foot_radius - SINK * it.rect.w);
    return KIND.creeps ? slope * across : at_bottom ? -max(gap, 0.0) : 0.0;
}

vec3 plant_middle(Instance it) {
    return it.position + it.up * it.scale * (KIND.foot + 0.5 * it.rect.w);
}
