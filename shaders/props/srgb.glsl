// sRGB to linear light, to within a third of a level.
vec3 from_srgb(vec3 color) {
    return color * (color * (color * 0.305306 + 0.682171) + 0.012523);
}
