// A level plane out to the horizon, which the backdrop and the water both draw.

#include "include/frame.glsl"
#include "water/fresnel.glsl"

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
