#version 330 core
// The height below which a point is in shadow, for the sun's lower edge (x) and upper edge (y).
// It is the highest land towards the sun, less the drop of a ray from there. Each pass looks at
// four points that the pass before has already swept, so n passes reach 4^n steps.

uniform sampler2D u_source;
uniform bool u_first;  // the source is the land itself
uniform vec2 u_step;   // in texels
uniform vec2 u_drop;

out vec4 result;

void main() {
    vec2 size = vec2(textureSize(u_source, 0)), ceiling = vec2(-1e18);
    for (int i = 0; i < 4; ++i) {
        float steps = float(i) + float(u_first);
        vec2 at = gl_FragCoord.xy + u_step * steps;
        vec2 there = textureLod(u_source, at / size, 0.0).xy;
        // Land beyond the border casts nothing. A far lower value would bleed in when filtered.
        bool on_map = at == clamp(at, vec2(0.0), size);
        there = (u_first ? there.xx : there) - u_drop * steps;
        ceiling = on_map || i == 0 ? max(ceiling, there) : ceiling;
    }
    result = vec4(ceiling, 0.0, 0.0);
}
