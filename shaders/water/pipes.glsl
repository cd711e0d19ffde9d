// Live water, by virtual pipes. `run` in water/pipes.py defines it, and these two passes equal that.
//
// The state has a texel for each sample, and one more row and column. Its x is the flux from the
// sample to the west, y that from the one to the north, z the depth, and w the floor.

uniform sampler2D u_state;
uniform ivec2 u_size;  // of the map
uniform float u_cell;  // the shorter side of one

// Beyond the border, the floor goes on level and is always dry.
vec4 state_at(ivec2 at) {
    vec4 found = texelFetch(u_state, clamp(at, ivec2(0), u_size), 0);
    return at.x < 0 || at.y < 0 ? vec4(0.0, 0.0, 0.0, found.w) : found;
}
