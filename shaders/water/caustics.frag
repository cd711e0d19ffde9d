#version 330 core
// The net of sunlight that ripples cast on the bed. The bed's colour is multiplied by 1 + this.

#include "include/atmosphere.glsl"
#include "include/detail_noise.glsl"
#include "land/in_hole.glsl"
#include "lighting/light.glsl"
#include "props/shadow.glsl"
#include "water/levels.glsl"

const float DRIFT = 0.02;  // repeats a second
const float THINNESS = 9.0, BRIGHTNESS = 0.55;
const float FOCUS_DEPTH = 0.3, FADE_DEPTH = 12.0;  // in cells: it is whole at one, and half at the other

in vec3 v_position;

out vec4 result;

void main() {
    // Thin bright lines run where two drifting fields are equal.
    vec2 at = noise_place(v_position, 1).xz;
    float first = textureLod(u_detail_noise, at + time * DRIFT, 3.0).a;
    float second = textureLod(u_detail_noise, vec2(-at.y, at.x) - time * DRIFT * vec2(1.0, 0.5), 3.0).a;
    float line = max(1.0 - abs(first - second) * THINNESS, 0.0);

    float size = max(cell.x, cell.y), depth = depth_under_water(v_position) / size;
    float strength = min(depth / FOCUS_DEPTH, 1.0) * exp2(-depth / FADE_DEPTH);
    strength *= sun_visibility(v_position) * clamp(sun_direction.y * 4.0, 0.0, 1.0);
#if PROP_SHADOWS
    strength *= prop_shadow(v_position);
#endif
    strength *= max(1.0 - distance(v_position, eye) / (CAUSTIC_CELLS * size), 0.0) * haze(v_position - eye).a;
    result = vec4(vec3(in_hole(v_position.xz) ? 0.0 : BRIGHTNESS * line * line * strength), 0.0);
}
