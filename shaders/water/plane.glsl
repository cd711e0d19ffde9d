// A level plane out to the horizon, which the backdrop and the water both draw.

#include "include/frame.glsl"

const vec3 UP = vec3(0.0, 1.0, 0.0);
const float MIRROR_FROM_ABOVE = 0.03, MIRROR_AT_A_GLANCE = 0.65;

in vec3 v_start;
in vec3 v_heading;

// From the eye to where this pixel's ray meets the plane. Rays that miss it end very far away.
vec3 on_plane(float height, vec3 direction) {
    float rise = height - eye.y - v_start.y;
    if (!perspective) {  // where such a ray starts means nothing
        return v_start + direction * (rise / (abs(direction.y) > 1e-6 ? direction.y : 1e-6));
    }
    return direction * (abs(rise) / max(direction.y * sign(rise), 1e-6));
}

// The share of light that water mirrors.
float fresnel(vec3 direction, vec3 normal) {
    float grazing = 1.0 - min(abs(dot(direction, normal)), 1.0);
    float squared = grazing * grazing;
    return mix(MIRROR_FROM_ABOVE, MIRROR_AT_A_GLANCE, squared * squared * grazing);
}
