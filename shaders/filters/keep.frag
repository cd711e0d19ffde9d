#version 330 core
// After a filter, gives each sample back a share of its old height. That keeps rivers whole.

uniform sampler2D u_before;
uniform sampler2D u_after;
uniform sampler2D u_keeps;

out float result;

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    float before = texelFetch(u_before, here, 0).r;
    float after = texelFetch(u_after, here, 0).r;
    float keep = texelFetch(u_keeps, here, 0).r;
    result = keep == 1.0 ? before : after + (before - after) * keep;
}
