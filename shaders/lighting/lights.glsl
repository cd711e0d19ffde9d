// The light of a game's Lights, which render/lights.py chooses. They cast no shadows.

#include "include/frame.glsl"

#if LIGHTS
const float LIGHT_WRAP = 0.25;  // a flame is no point, so it lights a little of what faces away
const float WATER_ALBEDO = 0.05, WATER_GLINT_WIDTH = 0.004;

// What arrives of one Light, given the square of the distance as a share of its radius.
vec3 light_arriving(int light, float far) {
    return light_colors[light].rgb * ((1.0 - far) * (1.0 - far) / (1.0 + 6.0 * far));
}

// From a position to a Light, in its radii.
vec3 to_light(int light, vec3 position) {
    return (light_places[light].xyz - position) * light_places[light].w;
}

// All that falls on a surface. One with a normal of zero, such as a leaf, takes half from any side.
vec3 lights_on(vec3 position, vec3 normal) {
    float bias = normal == vec3(0.0) ? 0.5 : LIGHT_WRAP;
    vec3 sum = vec3(0.0);
    for (int i = 0; i < light_count; ++i) {
        vec3 toward = to_light(i, position);
        float far = dot(toward, toward);
        if (far < 1.0) {
            float cosine = dot(normal, toward) * inversesqrt(far + 1e-8);
            sum += light_arriving(i, far) * max(mix(cosine, 1.0, bias), 0.0);
        }
    }
    return sum;
}

// What water sends to the eye: a glow, and a glint where the mirrored ray `bounce` meets a Light.
vec3 lights_on_water(vec3 position, vec3 bounce, float foam) {
    vec3 sum = vec3(0.0);
    for (int i = 0; i < light_count; ++i) {
        vec3 toward = to_light(i, position);
        float far = dot(toward, toward);
        if (far < 1.0) {
            float off = max(1.0 - dot(bounce, toward) * inversesqrt(far + 1e-8), 0.0);
            float glint = WATER_GLINT_WIDTH / (off + WATER_GLINT_WIDTH);
            sum += light_arriving(i, far) * (WATER_ALBEDO + 0.4 * foam + glint * glint);
        }
    }
    return sum;
}
#endif
