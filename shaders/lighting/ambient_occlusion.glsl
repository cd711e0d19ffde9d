// Ambient occlusion: how much of the sky the land around leaves in sight.

#include "lighting/window.glsl"

const float OCCLUSION_STRENGTH = 0.3;

// The sine of the angle up to the land `offset` away.
float rise(ivec2 here, ivec2 offset, float own) {
    vec3 line = vec3(vec2(offset) * u_cell, height(here + offset) - own);
    return line.z * inversesqrt(dot(line, line));
}

// A spiral of opposite pairs. On an even slope a pair cancels, so only hollows darken.
float ambient_occlusion(ivec2 here, float reach) {
    float own = height(here), hidden = 0.0;
    for (int i = 0; i < 8; ++i) {
        float far = max(reach * exp2(-0.42 * float(i)), 1.0);
        ivec2 offset = ivec2(round(far * vec2(cos(1.2 * float(i)), sin(1.2 * float(i)))));
        hidden += max(rise(here, offset, own) + rise(here, -offset, own), 0.0);
    }
    return 1.0 / (1.0 + OCCLUSION_STRENGTH * hidden);
}
