// The sky's colour, haze (distance fog) and the way to the screen. Colours are linear until `encode`.

#include "include/decals.glsl"
#include "include/frame.glsl"

const float HORIZON_FADE = 0.6;  // the share of the way to a World's horizon where it starts to go

vec3 sky(vec3 direction) {
    float low = 1.0 - max(direction.y, 0.0);
    low *= low;
    float near_sun = max(dot(direction, glow_direction), 0.0);
    near_sun *= near_sun;
    near_sun *= near_sun;
    return mix(zenith_color, horizon_color, low * low) + glow_color * (near_sun * near_sun);
}

// The share of light that gets through air of this optical depth: close to exp(-depth), but cheaper.
float transmittance(float depth) {
    return 1.0 / (1.0 + depth * (0.6 + depth));
}

// The colour that the air adds on the way from the eye, and the share that it lets through.
vec4 plain_haze(vec3 from_eye) {
#if SEA  // the air ends at the surface
    vec3 along = perspective ? from_eye : camera_forward;
    float sunk = submerged ? 0.0 : max(water_level - eye.y - from_eye.y, 0.0);
    from_eye += along * (along.y < -1e-6 ? sunk / along.y : 0.0);
#endif
    float far = perspective ? max(length(from_eye), 1e-20) : dot(from_eye, camera_forward);
    vec3 direction = perspective ? from_eye / far : camera_forward;
    float clear = transmittance(max(far - haze_start, 0.0) * haze_density);
#if ENDLESS
    float out_there = distance((eye.xz + from_eye.xz) / cell, focus) / horizon;
    clear *= 1.0 - smoothstep(HORIZON_FADE, 1.0, out_there);
#endif
    // Thin air is bluer than the horizon that thick air becomes.
    vec3 color = mix(sky(vec3(direction.x, 0.0, direction.z)), zenith_color, 0.4 * clear);
    return vec4(color * (1.0 - clear), clear);
}

// Close to sRGB, with the highlights rolled off, for the price of a square root.
vec3 encode(vec3 color) {
    vec3 root = min(sqrt(abs(color)), 2.0);
    return root * (1.2 - 0.3 * root);
}

// The haze, with the unlit decals folded into it, so that they cover whatever is seen through it.
// That is exact where a decal is opaque or black, and close to a blit elsewhere.
vec4 haze(vec3 from_eye) {
    vec4 air = plain_haze(from_eye);
#if UNLIT_DECALS
    vec4 coat = unlit_decals(eye + from_eye);
    // Encoded colours are nearly roots, and (a + b)^2 has a term 2ab, for which b is guessed.
    vec3 own = coat.rgb / max(coat.a, 1e-6), root = coat.a * (2.0 - sqrt(max(4.0 - own / 0.3, 0.0)));
    vec3 under = sqrt(0.15 * (skylight + 0.5 * sunlight));
    float kept = 1.0 - coat.a;
    air = air * (kept * kept) + vec4(root * (root + 2.0 * kept * under), 0.0);
#endif
    return air;
}

vec3 through(vec4 air, vec3 color) {
    return encode(color * air.a + air.rgb);
}

vec3 to_screen(vec3 color, vec3 position) {
    return through(haze(position - eye), color);
}
