#version 330 core
// Ambient occlusion: how much of the sky the land around leaves in sight.

uniform sampler2D u_coarse;
uniform vec2 u_cell;
uniform float u_stride;
uniform int u_reach;  // in texels

out vec4 result;

// The sine of the angle up to the land `offset` away.
float rise(ivec2 here, ivec2 offset, float own) {
    ivec2 there = clamp(here + offset, ivec2(0), textureSize(u_coarse, 0) - 1);
    vec3 line = vec3(vec2(offset) * u_cell * u_stride, texelFetch(u_coarse, there, 0).x - own);
    return line.z * inversesqrt(dot(line, line));
}

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    float own = texelFetch(u_coarse, here, 0).x, hidden = 0.0;
    // A spiral of opposite pairs. On an even slope a pair cancels, so only hollows darken.
    for (int i = 0; i < 8; ++i) {
        float far = max(float(u_reach) * exp2(-0.42 * float(i)), 1.0);
        ivec2 offset = ivec2(round(far * vec2(cos(1.2 * float(i)), sin(1.2 * float(i)))));
        hidden += max(rise(here, offset, own) + rise(here, -offset, own), 0.0);
    }
    result = vec4(1.0 / (1.0 + 0.3 * hidden));
}
