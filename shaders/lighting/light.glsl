// Sunlight and skylight, with the land's shadows and ambient occlusion.

#include "land/ground.glsl"
#include "lighting/lights.glsl"

uniform sampler2D u_shadows;  // see shadow_height.frag

const float ON_THE_GROUND = -1e30;  // as a height for `visibility`

vec2 clip_visibility(int clip, vec2 cells, float height) {
    vec2 texel = clip_texel(clip, cells);
    vec4 found = textureLod(u_shadows, (texel / shadow_stride + 0.5) * shadows_texel, 0.0);
    float stride = shadow_stride * clip_spacing(clip);
    // A grid coarser than the land leaves out what is within two of its texels, or the lit side of
    // a wall would be shaded too. Looking at the land itself there keeps a shadow at the wall's foot.
#ifndef COARSE_SHADOWS  // lean plants do without
    if (shadow_stride > 1.0) {
        for (int i = 1; i <= 4; ++i) {
            float steps = 0.4 * float(i), near = bilinear_height(texel + sunward * shadow_stride * steps);
            found.y = max(found.y, near - sunward_rise * stride * steps);
        }
    }
#endif
#ifndef ON_RIPPLES  // water is never under the ground
    height = max(height, bilinear_height(texel));
#endif
    vec3 clear = height - found.xyz;
    float least = 0.25 * stride * max(cell.x, cell.y);  // a penumbra this wide hides the grid
    float penumbra = (clear.z + least) / (max(found.x - found.z, 0.0) + least);
    float sun = smoothstep(0.0, 1.0, min(penumbra, 1.0 + clear.y / least));
    return vec2(sun * (0.7 + 0.3 * found.w), found.w);
}

// The share of the sun that a position sees, and of the sky that the ground there sees.
vec2 visibility(vec2 cells, float clip, float height) {
#if ENDLESS
    vec2 found = vec2(0.0);
    for (int i = int(clip); float(i) < clip + 1.0; ++i) {
        found += fade_weight(clip, i) * clip_visibility(i, cells, height);
    }
    return found;
#else
    return clip_visibility(0, cells, height);
#endif
}

vec2 visibility(vec3 position) {
    vec2 cells = cells_at(position.xz);
    return visibility(cells, clip_at(cells), position.y);
}

float sun_visibility(vec3 position) {
    return on_land(position.xz) ? visibility(position).x : 1.0;
}

// What the ground reflects makes up for the sky that a slope does not face.
vec3 lit(vec3 albedo, vec3 normal, float sun, float ambient) {
    return albedo * (sunlight * (max(dot(normal, sun_direction), 0.0) * sun) + skylight * ambient);
}
