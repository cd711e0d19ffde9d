// The lit colour of the land. Normals, shadows and occlusion come ready-made from lighting/.

#include "include/decals.glsl"
#include "land/grain.glsl"
#include "land/painted_cover.glsl"
#include "land/surface.glsl"
#include "lighting/light.glsl"
#include "props/canopy.glsl"
#include "water/body.glsl"

#define GRAINY (NEAR != 0 && DETAIL > 1 && FLAT == 0)

uniform sampler2D u_picture;

const vec3 NOISE_WEIGHTS = vec3(0.85, 0.55, 0.35);
const vec2 HOLLOW_SHADE = vec2(0.15, 0.5);  // the shares of the sun and the sky that a crease loses
const float LEAST_CLARITY = 0.4;            // of the water over a bed, for grain to be laid on at low quality

// A point to shade. With multisampling, a pixel's centre may lie outside its triangle. So what is
// looked up by place takes `position`, and whatever needs derivatives takes `centre` or `local`.
struct Fragment {
    vec3 position;  // within the triangle
    vec3 centre;
    vec3 local;     // the centre from `local_origin`, which keeps it precise near the eye
    vec3 facet;     // the triangle's normal
    float height;   // in the flat style, one for the whole triangle
    float clip;     // as `clip_at` gives it
    float sun;      // the share that the shadows of props leave
};

struct LitGround {
    vec3 color;
    vec3 normal;  // without bumps
    float grain;  // its kind
};

LitGround lit_ground(Fragment it) {
    vec3 across = dFdx(it.local), down = dFdy(it.local), normal = it.facet, bump = vec3(0.0);
    vec2 cells = cells_at(it.position.xz);
    vec2 seen = visibility(cells, it.clip, ON_THE_GROUND) * vec2(it.sun, 1.0);
    vec4 surface = vec4(0.0);
    vec3 fine = vec3(0.0);
#if !FLAT
    surface = surface_at(cells, it.clip, across.xz, down.xz);
    seen *= 1.0 - HOLLOW_SHADE * max(surface.z, 0.0);
    normal = surface_normal(surface);
    Facing facing = facing_of(normal);
    for (int i = 0; i < DETAIL; ++i) {
        fine += NOISE_WEIGHTS[i] * detail_noise(u_detail_noise, noise_place(it.centre, i), facing);
    }
#if GRAINY  // close by, the seam between two projections would show, so the noise fades out there
    float close = grain_strength(it.position);
    vec2 margins = facing_margins(normal);
    float off_seam = facing.up ? margins.x : min(-margins.x, abs(margins.y));
    fine *= clamp(off_seam * 16.0 + 1.0 - close, 0.0, 1.0);
#endif
    bump = from_plane(facing, fine.xy);
#endif
    Ground ground = Ground(it.position, across, down, normal, it.height, surface.z, surface.w, fine.z);
    vec2 ragged = vec2(0.0);

#if GRAINY
    // Each triangle takes one projection, so that no seam crosses it and spoils the derivatives.
    Facing side = facing_of(it.facet);
    vec2 place = grain_place(side, it.local);
    vec4 coarse = grain_at(place * COARSE_REPEATS, GRAIN_OF_ROCK) * close;
    // Where two materials meet, the flatter one takes the rock's ledges and hollows.
    // Edges are crisp on steep ground, and soft on a plain, where one green meets another.
    float ledge = side.up ? 0.0 : coarse.y, crispness = 2.5 + 30.0 * (1.0 - normal.y);
    ragged = clamp(vec2(coarse.w, coarse.w - 0.7 * ledge) * crispness, -1.0, 1.0);
    // Within a few steps the coarse grain is a blur, so there the finer ones take over.
    float afar = clamp(perspective ? 0.15 + 0.014 * grain_fade * distance(it.position, eye) : 0.7, 0.0, 1.0);
#endif
#if INLAND
    Inland inland = inland_at(it.position.xz);
    ground.height = shore_height(it.height, inland.beach);
#endif

    Cover cover = palette_cover(ground, ragged);
#if PICTURE
    vec4 picture = decode(texture(u_picture, (it.centre.xz / cell + 0.5) * heights_texel));
    cover = mix_covers(cover, Cover(picture.rgb, 0.0, 0.0, 0.0), picture.a);
#endif
#if CANOPY
    cover.color = canopy(cover.color, it.position, normal);
#endif
#if PAINTED
    cover = painted(cover, ground);
#endif
    vec4 albedo = weathered(cover, ground);
#if LIT_DECALS
    vec4 coated = under_lit_decals(vec4(albedo.rgb, 1.0), ground.position.xz, across.xz, down.xz);
    albedo = vec4(coated.rgb, albedo.a * coated.a);  // a decal hides bumps, and grain
    cover.mottle *= coated.a * coated.a;
    cover.grain = coated.a < 0.5 ? 0.0 : cover.grain;
#endif
    bump *= albedo.a;

#if GRAINY
    vec3 grain = grain_at(place * FINE_REPEATS, cover.grain).xyz * close;
    vec3 grit = grain_at(place * GRIT_REPEATS, GRAIN_OF_SOIL).xyz * close;
    vec3 of_rock = mix(grain + 0.6 * grit, 0.45 * grain + 0.85 * coarse.xyz, afar);
    grain = cover.grain == GRAIN_OF_ROCK ? of_rock : grain + 0.25 * (grit + coarse.xyw * vec3(0.3, 0.3, 1.0));
    grain *= 1.35 * sqrt(cover.mottle) * min(cover.grain, 1.0);
    albedo.rgb *= max(1.0 + 1.5 * grain.z, 0.0);
    vec3 tilt = from_plane(side, 2.0 * grain.xy);
    bump += tilt;
    seen.y *= max(1.0 - 0.8 * tilt.y - 0.3 * dot(tilt.xz, sun_direction.xz), 0.0);  // relief shows in shade too
#endif
    vec4 color = vec4(lit(albedo.rgb, normal - bump, seen.x, seen.y), 1.0);
#if LIGHTS
    color.rgb += albedo.rgb * lights_on(it.position, normal - bump);
#endif
#if INLAND
    float depth = inland.depth * silt(it.position.y + inland.depth);
    color = bed_color(color, max(sea_depth(it.position.xz, it.position.y), depth));
#elif SEA
    color = bed_color(color, sea_depth(it.position.xz, it.position.y));
#endif
    return LitGround(color.rgb, normal, color.a > LEAST_CLARITY ? cover.grain : 0.0);
}
