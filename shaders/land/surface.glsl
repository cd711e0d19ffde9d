// What lighting/normals.frag has made: normal x and z, hollowness and broad noise, all about 0.

#include "land/ground.glsl"

uniform sampler2D u_surface;

vec4 layer_surface(int layer, vec2 cells, vec2 across, vec2 down) {
    vec2 uv = (layer_texel(layer, cells) + 0.5) * surface_texel;
    vec2 scale = surface_texel / (cell * layer_spacing(layer));
    return textureGrad(u_surface, uv, across * scale, down * scale) * 2.0 - 256.0 / 255.0;
}

// Filtered over a pixel whose sides are `across` and `down`.
vec4 surface_at(vec2 xz, vec2 across, vec2 down) {
    vec2 cells = cells_at(xz);
    float layer = layer_at(cells);
    vec4 found = layer_surface(int(layer), cells, across, down);
    if (fract(layer) > 0.0) {
        found = mix(found, layer_surface(int(layer) + 1, cells, across, down), fract(layer));
    }
    return found;
}

vec3 surface_normal(vec4 surface) {
    return vec3(surface.x, sqrt(max(1.0 - dot(surface.xy, surface.xy), 0.0)), surface.y);
}

// The height that goes with it, without the fade between layers.
float surface_height(vec2 xz) {
    vec2 cells = cells_at(xz);
    return bilinear_height(layer_texel(int(layer_at(cells) + 0.5), cells));
}
