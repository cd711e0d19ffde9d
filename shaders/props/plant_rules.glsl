// A plant, from a candidate of render/props/clusters.py. Whether it stands is settled here, by the
// rules of `Foliage.points`, so that it follows every edit. Either shader stage may use this.

#include "land/ground.glsl"
#include "land/in_hole.glsl"
#include "land/paint.glsl"
#include "props/block.glsl"
#include "props/copy.glsl"
#include "props/kinds.glsl"
#include "water/levels.glsl"

const float SHRINK = 0.15;          // a plant shrinks away over this share of its own draw distance
const float GUST_RATE = 1.5707963;  // it makes a whole number of turns before `time` goes back to 0
const vec3 DULLEST = vec3(0.76, 0.80, 0.84), BRIGHTEST = vec3(1.22, 1.18, 1.02);
const vec2 WIND = vec2(0.87, -0.5);

// Gusts cross the land as waves, and each plant flutters in its own time.
vec2 wind_at(vec2 place, float size, float phase) {
    float along = dot(place, WIND) / size, across = dot(place, vec2(-WIND.y, WIND.x)) / size;
    float gust = sin(time * GUST_RATE - 0.3 * along + 1.3 * sin(0.13 * across));
    float flutter = sin(time * 2.0 * GUST_RATE + phase);
    return WIND * (0.35 + 0.55 * gust) + vec2(-WIND.y, WIND.x) * 0.25 * flutter;
}

Instance plant(int record, Kind kind) {
    vec4 body = paged(u_records, record, 2, 0);
    vec2 place = body.xy, lot = paged(u_records, record, 2, 1).xy;
    float size = body.z, heading = body.w, rank = lot.x, shade = lot.y;

    vec2 cells = cells_at(place);
    vec3 triangle = faded_triangle(clip_at(cells), cells);
    vec3 normal = normalize(vec3(-triangle.x / cell.x, 1.0, -triangle.y / cell.y));
    float height = triangle.z;
    bool stands = on_land(place) && height >= max(kind.ranges.x, water_level)
        && height <= kind.ranges.y && normal.y >= kind.ranges.z && normal.y <= kind.ranges.w
        && paint_coverage(place) < CLEARING && !in_hole(place);
#if INLAND
    stands = stands && !on_beach(place);
#endif

    // These two distances are `share_within` and `mesh_share_within` of render/props/distances.py.
    float away = from_focus(vec3(place.x, height, place.y));
    float reach = kind.draw_distance * DENSE * inversesqrt(mix(DENSE * DENSE, 1.0, rank));
    float mesh_reach = kind.mesh_distance * mix(0.4, 1.0, size / kind.tallest) * (1.0 - 0.15 * rank);
    float grown = clamp((1.0 - away / reach) / SHRINK, 0.0, 1.0);
    grown *= kind.growth * (1.0 + FAR_GROWTH * smoothstep(DENSE, 1.0, away / kind.draw_distance));

    Instance it;
    it.lit = true;
    it.shown = stands && grown > 0.0;
    it.scale = size * grown / kind.rect.w;
    it.position = vec3(place.x, ENDLESS != 0 ? height : drawn_height(place), place.y);
    it.position.y -= SINK * size + kind.foot * it.scale;
    it.angles = vec3(heading, 0.0, 0.0);
    it.up = normalize(mix(vec3(0.0, 1.0, 0.0), normal, kind.tilts));
    it.radius = it.scale * length(kind.rect.zw);
    vec3 variety = mix(DULLEST, BRIGHTEST, shade);
    it.tint = vec4(kind.tint.rgb * (kind.sway > 0.0 ? variety : variety.ggg), 1.0);
    it.rect = kind.rect;
    it.plan = vec4(0.0);
    it.ground = vec3(triangle.xy / cell, height);
    it.mesh_share = clamp((1.0 - away / max(mesh_reach, 1e-20)) / CROSS_FADE, 0.0, 1.0);
    it.wind = kind.sway * size * grown * wind_at(place, kind.tallest, 7.0 * heading);
    return it;
}
