// The level plane round the map, which the sky and the water both draw.

uniform float u_level;  // its height above the eye
uniform vec3 u_water;   // the colour of deep water, lit

in vec3 v_start;
in vec3 v_heading;

// Where this pixel's ray meets the plane. Rays that miss it end very far away.
vec3 on_level(vec3 direction) {
    float rise = u_level - v_start.y;
    return v_start + direction * (abs(rise) / max(direction.y * sign(rise), 1e-6));
}

// The share of light that water mirrors.
float fresnel(vec3 direction, vec3 normal) {
    float grazing = 1.0 - min(abs(dot(direction, normal)), 1.0);
    return 0.03 + 0.62 * grazing * grazing * grazing * grazing * grazing;
}
