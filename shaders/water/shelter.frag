#version 330 core
// filters/keep.frag for a World's clip level, whose water says how much each sample keeps.

uniform sampler2D u_before;
uniform sampler2D u_after;
uniform sampler2D u_water;  // see u_inland in inland.glsl
uniform ivec2 u_corner;     // of the clip level, in the water and in the target
uniform float u_keeps[FARTHEST_WATER + 1];  // by the samples to the nearest water

out float result;

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    float before = texelFetch(u_before, here - u_corner, 0).r;
    float after = texelFetch(u_after, here - u_corner, 0).r;
    float away = (1.0 - texelFetch(u_water, here, 0).y) / NEARNESS_STEP;
    float keep = u_keeps[clamp(int(away + 0.5), 0, FARTHEST_WATER)];
    result = keep == 1.0 ? before : after + (before - after) * keep;
}
