// sRGB to linear light, to within a third of a level.
vec3 from_srgb(vec3 color) {
    return color * (color * (color * 0.305306 + 0.682171) + 0.012523);
}

vec3 to_srgb(vec3 light) {
    return max(1.055 * pow(clamp(light, 1e-9, 1.0), vec3(1.0 / 2.4)) - 0.055, 0.0);
}
