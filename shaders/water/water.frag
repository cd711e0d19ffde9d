#version 330 core
// The water's surface, blended over the land: clear and foaming at the shore, dark in the deeps.

#include "include/atmosphere.glsl"
#include "water/plane.glsl"
#include "lighting/shadows.glsl"

uniform sampler2D u_heights;
uniform sampler2D u_grain;
uniform ivec2 u_last;
uniform vec2 u_to_surface;
uniform vec2 u_eye_cells;
uniform vec2 u_cell;
uniform vec3 u_offset;
uniform vec4 u_drift;
uniform float u_relief;
uniform float u_width;

out vec4 result;

void main() {
    vec3 direction = normalize(v_heading);
    vec3 position = on_level(direction);
    vec2 cells = position.xz / u_cell + u_eye_cells;
    vec2 inland = min(cells, vec2(u_last) - cells) * u_cell / u_width;

    // In shares of the relief. Beyond the border there is no bed to see, so it deepens towards it.
    float bed = textureLod(u_heights, (cells + 0.5) * u_to_surface, 0.0).x;
    float depth = (u_level - u_offset.y - bed) / u_relief;
    float offshore = max(1.0 - min(inland.x, inland.y) / 0.07, 0.0);
    depth = offshore > 1.0 ? 1.0 : depth + max(depth, 0.0) * 6.0 * offshore * offshore;

    vec2 at = cells * u_cell / (u_width * 0.11);
    vec3 ripple = texture(u_grain, at + u_drift.xy).xyz - 0.5;
    float sunlit = 1.0;
#if DETAIL > 1
    ripple = 0.75 * (ripple + texture(u_grain, at * 2.7 + u_drift.zw).xyz - 0.5);
    sunlit = mix(shade(cells).x, 1.0, clamp(depth * 5.0, 0.0, 1.0));
#endif
    vec3 normal = normalize(vec3(ripple.x, 3.2, ripple.y));
    vec3 mirrored = reflect(direction, normal);
    float off_sun = 1.0 - dot(mirrored, u_sun);
    vec3 glint = u_sunlight * (sunlit * u_glow * 1e-4 / (off_sun * off_sun * 4.0 + 2e-5));
    float mirror = fresnel(direction, normal);

    float murk = 1.0 - exp2(-max(depth, 0.0) * 42.0);
    float shoal = clamp(1.0 - depth * 4.8, 0.0, 1.0);
    vec3 body = u_water * mix(vec3(1.0), vec3(2.4, 4.2, 2.4), shoal * shoal * shoal);
    vec3 color = mix(body * (0.7 + 0.3 * sunlit), sky(mirrored) + glint, mirror);

    float swell = abs(fract(depth * 130.0 + u_drift.x * 20.0) - 0.5);
    float foam = clamp(0.75 - depth * 130.0 + ripple.z * 1.6 - swell * 0.7, 0.0, 0.7);
    color = mix(color, 0.8 * light(vec3(0.0, 1.0, 0.0), sunlit, 1.0), foam);
    float cover = mix(max(murk, max(mirror, foam)), 1.0, 0.12) * clamp(depth * 900.0, 0.0, 1.0);
    result = through(haze(position), color) * cover;
}
