// The share of light that water mirrors.

const vec3 UP = vec3(0.0, 1.0, 0.0);
const float MIRROR_FROM_ABOVE = 0.03, MIRROR_AT_A_GLANCE = 0.65;

float fresnel(vec3 direction, vec3 normal) {
    float grazing = 1.0 - min(abs(dot(direction, normal)), 1.0);
    float squared = grazing * grazing;
    return mix(MIRROR_FROM_ABOVE, MIRROR_AT_A_GLANCE, squared * squared * grazing);
}
