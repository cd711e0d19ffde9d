uniform sampler2D u_shade;
uniform vec2 u_to_shade;
uniform vec2 u_shade_start;

// The share of the sun in sight, and of the sky, at a position in cells.
vec2 shade(vec2 cells) {
    return textureLod(u_shade, cells * u_to_shade + u_shade_start, 0.0).xy;
}
