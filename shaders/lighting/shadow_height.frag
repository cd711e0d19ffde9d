#version 330 core
// The height below which a point is in shadow: the highest land towards the sun, less the drop of
// a ray from there. Each pass looks at four points that the pass before has already swept, so n
// passes reach 4^n steps.
//
// x is for the sun's lower edge and y for its upper edge. z is for the upper edge behind the very
// ridge that gave x, so that ridge's penumbra lies between z and x.

uniform sampler2D u_source;
uniform bool u_first;  // the source is the land itself
uniform vec2 u_step;   // in texels
uniform vec2 u_drop;

out vec4 result;

void main() {
    vec2 size = vec2(textureSize(u_source, 0));
    vec3 ceiling = vec3(-1e18);
    for (int i = 0; i < 4; ++i) {
        float steps = float(i) + float(u_first);
        vec2 at = gl_FragCoord.xy + u_step * steps;
        vec3 there = textureLod(u_source, at / size, 0.0).xyz;
        there = (u_first ? there.xxx : there) - u_drop.xyy * steps;
        // Land beyond the border casts nothing. A far lower value would bleed in when filtered.
        if (i == 0 || at == clamp(at, vec2(0.0), size)) {
            ceiling = vec3(max(ceiling.xy, there.xy), there.x > ceiling.x ? there.z : ceiling.z);
        }
    }
    result = vec4(ceiling, 0.0);
}
