// The surface of all water: the sea, lakes and rivers. Colours are for the screen, and premultiplied.

// Ripples break up the edges of shadows, so the cheapest will do.
#define COARSE_SHADOWS
#if !MIRROR
#define ON_RIPPLES
#endif
#include "include/detail_noise.glsl"
#include "props/shadow.glsl"
#include "water/body.glsl"
#include "water/mirror.glsl"

const float RIPPLE_FLATNESS = 3.2;
const float LAND_MIRROR = 0.3;  // the least that mirrored land shows, where the water is too deep to see through
const float GLINT = 1e-4, GLINT_WIDTH = 2e-5;
const float FOAM_DEPTH = 1.0 / 130.0, EDGE_DEPTH = 1.0 / 900.0;  // in shares of the relief
const float FOAM_ALBEDO = 0.8, MOST_FOAM = 0.7, SWELLS_A_SECOND = 0.22;
const float LEAST_COVER = 0.12;
const float SURFACE_SHADE = 0.3;  // the share of the water's brightness that a shadow takes
const float WAVELETS = 0.5, WAVELET_DRIFT = 0.025;  // their height, and repeats a second
const float CHURN = 2.5;  // how much higher they are in the fastest current
const float RESTARTS_A_SECOND = 0.5;  // of each of the two layers that a current carries
const vec2 RAPIDS = vec2(0.08, 0.8);  // the slopes at which foam starts, and is thickest
const float WINDOW_EDGE = 0.25, WINDOW_MIDDLE = 0.7;  // from below: cosines between which the sky opens

uniform float u_clarity;  // 1 with no fog. In fog, the land's image would be a pale patch.
uniform vec3 u_air_sunlight;  // above the surface, where the eye is below it
#if INLAND
uniform sampler2D u_currents;
#endif

struct Surface {
    vec3 position;
    vec3 from_eye;
    vec3 direction;
    float depth;
    float surf;    // 1 on the sea, whose shores foam, and 0 on a lake
    vec2 current;  // 1 is the fastest
    vec2 slope;
};

#if INLAND
vec4 clip_current(int clip, vec2 cells) {
    vec2 uv = (clip_texel(clip, cells) + 0.5) * heights_texel;
    return (textureLod(u_currents, uv, 0.0) * 255.0 - 128.0) / 127.0;
}

// The current, and then the slope of the surface.
vec4 current_at(vec2 xz) {
    vec2 cells = cells_at(xz);
    float clip = clip_at(cells);
    vec4 found = clip_current(int(clip), cells);
    if (fract(clip) > 0.0) {
        found = mix(found, clip_current(int(clip) + 1, cells), fract(clip));
    }
    return found * vec4(1.0, 1.0, STEEPEST, STEEPEST);
}
#endif

// Two slopes and a height, all about 0, of the waves that are a cell or so long.
vec3 wavelets(Surface water) {
    vec2 at = noise_place(water.position, 1).xz + time * WAVELET_DRIFT;
#if INLAND
    // A current would stretch the pattern without end. So two copies are carried along in turn,
    // and each goes back to its start while the other one shows.
    float fastest = FASTEST * sqrt(min(cell.x, cell.y));
    vec2 carried = water.current * (fastest * noise_layers[1].w / RESTARTS_A_SECOND);
    vec2 age = fract(time * RESTARTS_A_SECOND + vec2(0.0, 0.5)) - 0.5;
    vec2 shares = 1.0 - 2.0 * abs(age);
    // Still water keeps to one copy, or the whole of a lake would throb.
    vec2 apart = water.current.yx * 0.4;
    vec3 first = texture(u_detail_noise, at - carried * age.x).xyz - 0.5;
    vec3 second = texture(u_detail_noise, at - carried * age.y + apart).xyz - 0.5;
    return first * shares.x + second * shares.y;
#elif DETAIL > 1
    return texture(u_detail_noise, at).xyz - 0.5;
#else
    return vec3(0.0);
#endif
}

vec3 ripples(vec2 xz) {
    vec2 at = xz / land_width;
    vec3 ripple = texture(u_detail_noise, at * RIPPLE_REPEATS.x + ripple_drift.xy).xyz - 0.5;
#if DETAIL > 1
    ripple += texture(u_detail_noise, at * RIPPLE_REPEATS.y + ripple_drift.zw).xyz - 0.5;
    ripple *= 0.75;
#endif
    return ripple;
}

// The share of the surface that is white: surf along a shore, rapids, and flecks on any current.
float foam(Surface water, float ripple, float wavelet) {
    float depth = water.depth / (FOAM_DEPTH * relief);
    float swell = abs(fract(depth + time * SWELLS_A_SECOND) - 0.5);
    float white = water.surf * clamp(0.75 - depth + ripple * 1.6 - swell * 0.7, 0.0, MOST_FOAM);
#if INLAND
    float rapids = smoothstep(RAPIDS.x, RAPIDS.y, length(water.slope));
    float running = min(length(water.current) * 6.0, 1.0);
    white = max(white, running * clamp(wavelet * (1.5 + 2.5 * rapids) - 0.17 + 0.8 * rapids, 0.0, 0.9));
#endif
    return white;
}

// The sky shows through a round window overhead. Outside that, the surface mirrors the deep.
vec4 from_below(Surface water, vec3 normal, float white) {
    float facing = dot(water.direction, normal);
    float window = smoothstep(WINDOW_EDGE, WINDOW_MIDDLE, facing) * (1.0 - white);
    window *= smoothstep(LOWEST_SKY, WINDOW_EDGE, water.direction.y);
    window *= 1.0 - length(normal.xz);  // so that ripples show overhead too
    float off_sun = 1.0 - dot(normalize(water.direction + normal - UP), sun_direction);
    vec3 glitter = u_air_sunlight * (0.002 / (off_sun * off_sun * 40.0 + 0.004));
    vec3 color = water_color * (1.0 + 5.0 * max(facing, 0.0)) + glitter + white * skylight;
    vec4 air = haze(water.from_eye);
    return vec4(through(air, color), 1.0) * (1.0 - (1.0 - 2.0 * LEAST_COVER) * window * air.a);
}

vec4 from_above(Surface water, vec3 normal, float white) {
    float sun = 1.0;
#if DETAIL > 1
    sun = sun_visibility(water.position);
#endif
#if PROP_SHADOWS
    sun *= prop_shadow(water.position + vec3(normal.x, 0.0, normal.z) * min(cell.x, cell.y));
#endif
    vec3 bounce = reflect(water.direction, normal);
    float off_sun = 1.0 - dot(bounce, sun_direction), mirror = fresnel(water.direction, normal);
    float glint = sun * sun * sun_glow * GLINT / (off_sun * off_sun * 4.0 + GLINT_WIDTH);
    vec3 mirrored = sky(bounce) + sunlight * glint;
#if DETAIL > 1
    vec4 land = mirror_at(water.from_eye, water.direction, bounce);
    mirrored = mirrored * (1.0 - land.a) + land.rgb;
    mirror = mix(mirror, 1.0, LAND_MIRROR * u_clarity * murk(water.depth) * land.a);
#endif
    float shade = SURFACE_SHADE * (1.0 - sun) * sun_risen * clamp(sun_direction.y * 8.0, 0.0, 1.0);
    vec3 body = body_color(water.depth);
    vec3 color = mix(body * (1.0 - shade) * (1.0 - shade), mirrored, mirror);
    color = mix(color, lit(vec3(FOAM_ALBEDO), UP, sun, 1.0), white);
#if LIGHTS
    color += lights_on_water(water.position, bounce, white);
#endif

    // What lies behind has faded towards `body` already. Where it has gone all the way, the blend
    // must give `color`. Elsewhere, what still shows of it comes through by 1 - `cover`.
    float cover = 1.0 - (1.0 - LEAST_COVER) * (1.0 - mirror) * (1.0 - white) * (1.0 - shade);
    vec4 air = haze(water.from_eye);
    vec3 added = through(air, color) - (1.0 - cover) * through(air, body);
    // Over a pale bed in the shallows, that much would glare.
    return vec4(mix(through(air, color) * cover, max(added, 0.0), murk(water.depth)), cover);
}

vec4 surface_color(Surface water) {
    vec3 ripple = ripples(water.position.xz), wavelet = wavelets(water);
    vec2 tilt = ripple.xy + wavelet.xy * WAVELETS * (1.0 + CHURN * length(water.current));
    tilt = tilt * (submerged ? 3.0 : 1.0) - water.slope * RIPPLE_FLATNESS;
    vec3 normal = normalize(vec3(tilt.x, RIPPLE_FLATNESS, tilt.y));
    float white = foam(water, ripple.z, wavelet.z);
    vec4 color = submerged ? from_below(water, normal, white) : from_above(water, normal, white);
    return color * min(water.depth / (EDGE_DEPTH * relief), 1.0);
}
