#version 330 core
// The share of the sun that each point sees, beside that of the sky.

uniform sampler2D u_coarse;
uniform sampler2D u_ceiling;
uniform sampler2D u_openness;
uniform vec2 u_cell;
uniform float u_stride;
uniform bool u_shadows;

out vec4 result;

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    vec3 clear = texelFetch(u_coarse, here, 0).x - texelFetch(u_ceiling, here, 0).xyz;
    float least = 0.25 * u_stride * max(u_cell.x, u_cell.y);  // a penumbra this wide hides the grid
    float penumbra = (clear.z + least) / (max(clear.z - clear.x, 0.0) + least);
    float sunlit = smoothstep(0.0, 1.0, min(penumbra, 1.0 + clear.y / least));
    float open = texelFetch(u_openness, here, 0).x;
    result = vec4((u_shadows ? sunlit : 1.0) * (0.7 + 0.3 * open), open, 0.0, 1.0);
}
