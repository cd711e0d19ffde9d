// Grass and flowers are lit as the ground under them is, and take on its colour.

#undef TEXTURED
#undef FLAT
#define TEXTURED 0
#define FLAT 1  // which leaves out the beds of rock, as they need a pixel's derivatives
#include "land/materials.glsl"
#include "land/surface.glsl"
#include "lighting/light.glsl"

struct CoverLight {
    vec3 ground_color;
    float sun;  // the shares of each that it gets
    float sky;
};

CoverLight cover_light(vec3 foot) {
    vec2 blur = vec2(cell.x, 0.0);
    vec4 surface = surface_at(foot.xz, blur, blur.yx);
    vec3 normal = surface_normal(surface), pixel = vec3(land_width, 0.0, land_width);
    Ground ground = Ground(foot, pixel, pixel.yxz, normal, foot.y, surface.z, surface.w, 0.0);
    vec2 seen = visibility(vec3(foot.x, ON_THE_GROUND, foot.z));
    return CoverLight(palette_cover(ground).color, seen.x * max(dot(normal, sun_direction), 0.0), seen.y);
}
