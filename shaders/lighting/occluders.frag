#version 330 core
// Heights on the shade's grid. Taking the highest of each block lets thin walls cast shadows.

uniform sampler2D u_heights;
uniform float u_stride;  // in samples

out vec4 result;

void main() {
    ivec2 size = textureSize(u_heights, 0);
    vec2 at = floor(gl_FragCoord.xy) * u_stride;
    float highest = textureLod(u_heights, (at + 0.5) / vec2(size), 0.0).x;
    int side = u_stride > 1.0 ? int(u_stride) : 0;
    for (int z = 0; z < side; ++z) {
        for (int x = 0; x < side; ++x) {
            ivec2 near = clamp(ivec2(at) + ivec2(x, z) - side / 2, ivec2(0), size - 1);
            highest = max(highest, texelFetch(u_heights, near, 0).x);
        }
    }
    result = vec4(highest);
}
