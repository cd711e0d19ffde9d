// What lighting/normals.frag has made: normal x and z, hollowness and broad noise, all about 0.

#include "land/ground.glsl"

uniform sampler2D u_surface;

vec4 clip_surface(int clip, vec2 cells, vec2 across, vec2 down) {
    vec2 uv = (clip_texel(clip, cells) + 0.5) * surface_texel;
    vec2 scale = surface_texel / (cell * clip_spacing(clip));
    return textureGrad(u_surface, uv, across * scale, down * scale) * 2.0 - 256.0 / 255.0;
}

// Filtered over a pixel whose sides are `across` and `down`.
vec4 surface_at(vec2 cells, float clip, vec2 across, vec2 down) {
#if ENDLESS
    vec4 found = vec4(0.0);
    for (int i = int(clip); float(i) < clip + 1.0; ++i) {
        found += fade_weight(clip, i) * clip_surface(i, cells, across, down);
    }
    return found;
#else
    return clip_surface(0, cells, across, down);
#endif
}

vec4 surface_at(vec2 xz, vec2 across, vec2 down) {
    vec2 cells = cells_at(xz);
    return surface_at(cells, clip_at(cells), across, down);
}

vec3 surface_normal(vec4 surface) {
    return vec3(surface.x, sqrt(max(1.0 - dot(surface.xy, surface.xy), 0.0)), surface.y);
}

// The height that goes with it, without the fade between clip levels.
float surface_height(vec2 xz) {
    vec2 cells = cells_at(xz);
    return bilinear_height(clip_texel(int(clip_at(cells) + 0.5), cells));
}
