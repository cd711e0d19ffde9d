// A plant, for a vertex shader. A near one has been PLACED already, and a far one is placed here.

#include "props/kinds.glsl"

uniform int u_kind;
#define KIND kinds[u_kind]

#if PLACED
uniform sampler2D u_placed;

// One of the texels that placing.frag makes for a plant.
vec4 placed(int entry, int texel) {
    int column = entry & ((1 << RECORD_ROW_BITS) - 1);
    return texelFetch(u_placed, ivec2(column, (entry >> RECORD_ROW_BITS) * PLACED_TEXELS + texel), 0);
}

Instance listed_instance(int entry) {
    vec4 place = placed(entry, 0), turn = placed(entry, 1), look = placed(entry, 2);
    vec4 weather = placed(entry, 3);
    Instance it;
    it.lit = true;
    it.shown = look.a > 0.0;
    it.position = place.xyz;
    it.scale = place.w;
    it.up = turn.xyz;
    it.angles = vec3(turn.w, 0.0, 0.0);
    it.tint = vec4(look.rgb, 1.0);
    it.mesh_share = look.a;
    it.wind = weather.xy;
    it.ground = vec3(0.0, 0.0, weather.z);
    it.rect = KIND.rect;
    it.plan = vec4(0.0);
    it.radius = it.scale * length(it.rect.zw);
    return it;
}
#else
#include "props/plant_rules.glsl"

Instance listed_instance(int entry) {
    return plant(int(paged(u_list, entry, 1, 0).x), KIND);
}
#endif

// How far to raise a corner of a plant's flat picture, so that it is rooted on a slope. The corner
// is `across` from the middle, along `right`.
float picture_rooting(Instance it, vec3 right, float across, bool at_bottom) {
    float slope = dot(it.ground.xy, right.xz) * (1.0 - KIND.tilts);
    float gap = it.scale * (abs(slope) * KIND.foot_radius - SINK * it.rect.w);
    return KIND.creeps ? slope * across : at_bottom ? -max(gap, 0.0) : 0.0;
}

vec3 middle_of(Instance it) {
    return it.position + it.up * it.scale * (KIND.foot + 0.5 * it.rect.w);
}

// Half the width and height of its impostor's picture from one elevation, in the shape's units.
vec2 half_frame(int elevation) {
    return vec2(KIND.frame_width, KIND.frame_heights[elevation]);
}
