// The light on a plant, whether it is a mesh or an impostor: the vertex shader's half.

#if LEAN
#define COARSE_SHADOWS
#endif
#include "props/instance.glsl"
#include "include/atmosphere.glsl"
#include "lighting/light.glsl"
#if COVER
#undef TEXTURED
#undef FLAT
#define TEXTURED 0
#define FLAT 1  // no beds of rock, which only a fragment shader can filter
#include "land/materials.glsl"
#include "land/surface.glsl"
#endif

out vec4 v_haze;
out vec3 v_light;  // the shares of the sun and the sky, and how far it is on the plant's sunny side
flat out float v_mesh_share;
#if LIGHTS
out vec3 v_lights;
#endif
#if SHADOW_MAP
out vec3 v_shadow_point;
#endif
#if COVER
flat out vec3 v_ground_color;
#endif

const float ROOT_SHADE = 0.6;   // the share of the sky that reaches a plant's foot
const float CLEARANCE = 0.12;   // of its width, between a point and its own plant's shadow

// `height` is a share of the plant's.
void light_plant(Instance it, vec3 position, float height) {
    v_haze = haze(position - eye);
    v_mesh_share = it.mesh_share;
#if LIGHTS
    v_lights = lights_on(position, vec3(0.0));
#endif
#if COVER
    // Grass is lit as the ground is, and takes on its colour.
    vec2 blur = vec2(cell.x, 0.0);
    vec4 surface = surface_at(it.position.xz, blur, blur.yx);
    vec3 normal = surface_normal(surface), pixel = vec3(land_width, 0.0, land_width);
    Ground ground = Ground(position, pixel, pixel.yxz, normal, it.position.y, surface.z, surface.w, 0.0);
    v_ground_color = palette_cover(ground).color;
    vec2 seen = visibility(vec3(it.position.x, ON_THE_GROUND, it.position.z));
    v_light = vec3(seen * vec2(max(dot(normal, sun_direction), 0.0), 1.0), 0.0);
    float lift = 0.0;
#else
    // A plant's shadow is cast by a flat picture through its middle, which would cut it with a
    // line. So points are tested in front of that, and its far side darkens smoothly instead.
    float width = it.scale * it.rect.z;
    float ahead = dot(position - plant_middle(it), sun_direction);
    v_light.xy = vec2(sun_visibility(position), mix(ROOT_SHADE, 1.0, height));
    v_light.z = ahead / (it.scale * max(it.rect.z, 0.6 * it.rect.w));
    float lift = max(-ahead, 0.0) + CLEARANCE * width;
#endif
#if SHADOW_MAP
    v_shadow_point = position + sun_direction * lift;
#endif
}
