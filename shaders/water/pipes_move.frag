#version 330 core
// The second pass: water moves, but no sample gives away more than half of what it has.

#include "water/pipes.glsl"

uniform sampler2D u_basin;  // the depth that a step adds; and 0 in the sea, else 1

const ivec2 EAST = ivec2(1, 0), SOUTH = ivec2(0, 1);

out vec4 result;

// The share of its outflows that a sample can afford.
float share(ivec2 at) {
    vec4 own = state_at(at);
    vec2 ahead = max(vec2(state_at(at + EAST).x, state_at(at + SOUTH).y), 0.0), astern = min(own.xy, 0.0);
    float leaving = (ahead.x + ahead.y) - (astern.x + astern.y);
    return own.z / max(max(2.0 * leaving, own.z), 1e-12 * u_cell);
}

vec2 afforded(vec2 flux, vec2 shares_behind, vec2 shares_ahead) {
    flux = max(flux, 0.0) * shares_behind + min(flux, 0.0) * shares_ahead;
    return flux * vec2(greaterThan(abs(flux), vec2(1e-12 * u_cell)));
}

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    vec4 here = state_at(at);
    vec2 own = vec2(share(at)), onward = vec2(state_at(at + EAST).x, state_at(at + SOUTH).y);
    vec2 coming = afforded(here.xy, vec2(share(at - EAST), share(at - SOUTH)), own);
    vec2 gained = coming - afforded(onward, own, vec2(share(at + EAST), share(at + SOUTH)));
    vec2 basin = texelFetch(u_basin, min(at, u_size - 1), 0).xy;
    float depth = (here.z + (gained.x + gained.y) + basin.x) * basin.y;
    result = vec4(coming, all(lessThan(at, u_size)) ? depth : 0.0, here.w);
}
