// The clip level that a lighting pass works on.

uniform sampler2D u_heights;
uniform ivec4 u_window;  // its first and last texel
uniform vec2 u_cell;     // the distance between its samples

float height(ivec2 at) {
    return texelFetch(u_heights, clamp(at, u_window.xy, u_window.zw), 0).x;
}
