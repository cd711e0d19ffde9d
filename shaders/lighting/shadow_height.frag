#version 330 core
// The height below which a point is in shadow: the highest land towards the sun, less the drop of
// a ray from there. Each pass looks at TAPS points that the pass before has already swept, so n
// passes reach TAPS^n steps.
//
// x is for the sun's lower edge and y for its upper edge. z is for the upper edge behind the very
// ridge that gave x, so that ridge's penumbra lies between z and x. w is the ambient occlusion.

uniform sampler2D u_source;
uniform vec4 u_corners;  // the clip level's first texel in the target, and in the source
uniform vec4 u_known;    // the area of the clip level that the source holds
uniform vec3 u_step;     // in texels, and how many steps the first tap is away
uniform vec2 u_drop;     // for each step
#if SEEDED  // land beyond the clip level casts shadows too: the next coarser clip level has them
uniform sampler2D u_shadows;
uniform vec2 u_to_parent;
uniform vec4 u_parent;
#endif

out vec4 result;

vec4 read(sampler2D from, vec2 texel) {
    return textureLod(from, texel / vec2(textureSize(from, 0)), 0.0);
}

void main() {
    vec2 here = gl_FragCoord.xy - u_corners.xy;
    vec4 own = texelFetch(u_source, ivec2(here + u_corners.zw), 0);
    vec3 highest = vec3(-1e18);
    for (int i = 0; i < TAPS; ++i) {
        float steps = float(i) + u_step.z;
        vec2 at = here + u_step.xy * steps, known = clamp(at, u_known.xy + 0.5, u_known.zw - 0.5);
        vec3 there = read(u_source, known + u_corners.zw).xyz;
        there = FIRST != 0 ? there.xxx : there;
        // Land beyond the border casts nothing. A far lower value would bleed in when filtered.
        bool casts = i == 0 || all(lessThanEqual(abs(at - known), vec2(0.5)));
#if SEEDED
        vec2 in_parent = at * 0.5 + u_to_parent;
        if (!casts && in_parent == clamp(in_parent, u_parent.xy + 0.5, u_parent.zw - 0.5)) {
            there = read(u_shadows, in_parent).xyz;
            casts = true;
        }
#endif
        there -= u_drop.xyy * steps;
        if (casts) {
            highest = vec3(max(highest.xy, there.xy), there.x > highest.x ? there.z : highest.z);
        }
    }
    result = vec4(highest, FIRST != 0 ? own.y : own.w);
}
