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

// The colour that the air adds on the way to `position`, and the share that it hides.
vec4 haze(vec3 position) {
    float far = max(length(position), 1e-20);
    float depth = max(far - u_haze_start, 0.0) * u_haze;
    float hidden = 1.0 - 1.0 / (1.0 + depth * (0.6 + depth));
    // Thin air is bluer than the horizon that thick air becomes.
    vec3 color = mix(u_zenith, sky(vec3(position.x, 0.0, position.z) / far), 0.6 + 0.4 * hidden);
    return vec4(color * hidden, hidden);
}

// `sunlit` is the share of the sun's disc in sight, and `open` that of the sky.
vec3 light(vec3 normal, float sunlit, float open) {
    float direct = max(dot(normal, u_sun), 0.0) * sunlit, bounced = 0.07 - 0.07 * normal.y;
    return u_sunlight * (direct + bounced * open) + u_skylight * ((0.55 + 0.45 * normal.y) * open);
}

// Rolls off the highlights, then follows sRGB closely with a square root in place of pow.
vec3 encode(vec3 color) {
    color = max(color, 0.0);
    color *= inversesqrt(1.0 + 0.55 * color * color);
    return 1.14 * sqrt(color) - 0.14 * color;
}

vec4 through(vec4 air, vec3 color) {
    return vec4(encode(color * (1.0 - air.a) + air.rgb), 1.0);
}
