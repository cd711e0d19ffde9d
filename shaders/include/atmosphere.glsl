// Daylight, haze and the way to the screen. All colours are linear until `encode`.

uniform vec3 u_sun;  // towards it
uniform vec3 u_sunlight;
uniform vec3 u_skylight;
uniform vec3 u_zenith;
uniform vec3 u_horizon;
uniform float u_glow;  // of the sun: 0 under water
uniform float u_haze;
uniform float u_haze_start;

vec3 sky(vec3 direction) {
    float low = 1.0 - max(direction.y, 0.0);
    low *= low;
    float near_sun = max(dot(direction, u_sun), 0.0);
    near_sun *= near_sun;
    near_sun *= near_sun;
    return mix(u_zenith, u_horizon, low * low) + u_sunlight * (near_sun * near_sun * 0.17 * u_glow);
}

// The colour that the air adds on the way to `position`, and the share that it lets through.
vec4 haze(vec3 position) {
    float far = max(length(position), 1e-20);
    float depth = max(far - u_haze_start, 0.0) * u_haze;
    float clear = 1.0 / (1.0 + depth * (0.6 + depth));
    // Thin air is bluer than the horizon that thick air becomes.
    vec3 color = mix(sky(vec3(position.x, 0.0, position.z) / far), u_zenith, 0.4 * clear);
    return vec4(color * (1.0 - clear), clear);
}

// `sunlit` is the share of the sun's disc in sight, and `open` that of the sky. What the ground
// reflects makes up for the sky that a slope does not face.
vec3 light(vec3 normal, float sunlit, float open) {
    return u_sunlight * (max(dot(normal, u_sun), 0.0) * sunlit) + u_skylight * open;
}

// Close to sRGB, with the highlights rolled off, for the price of a square root.
vec3 encode(vec3 color) {
    vec3 root = min(sqrt(abs(color)), 2.0);
    return root * (1.2 - 0.3 * root);
}

vec4 through(vec4 air, vec3 color) {
    return vec4(encode(color * air.a + air.rgb), 1.0);
}
