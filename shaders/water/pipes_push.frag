#version 330 core
// The first pass: water speeds up towards the lower surface, the more so if it is deep.

#include "water/pipes.glsl"

uniform vec2 u_gains;
uniform float u_momentum;
uniform float u_trickle;
uniform float u_still;

out vec4 result;

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    vec4 here = state_at(at), west = state_at(at - ivec2(1, 0)), north = state_at(at - ivec2(0, 1));
    vec2 depths = vec2(west.z, north.z);
    vec2 drop = (vec2(west.w, north.w) - here.w) + (depths - here.z);
    drop -= clamp(drop, -u_still * u_cell, u_still * u_cell);
    vec3 push = min(vec3(depths, here.z) / u_cell + u_trickle, 1.0);
    vec2 flux = here.xy * u_momentum + u_gains * (max(drop, 0.0) * push.xy + min(drop, 0.0) * push.z);
    result = vec4(flux, here.zw);
}
