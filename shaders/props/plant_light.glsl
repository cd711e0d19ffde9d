// The light on a plant's mesh, or on any impostor: the vertex shader's half.

#if !FOLIAGE
#undef PLACED
#define PLACED 0
#endif
#if LEAN
#define COARSE_SHADOWS
#endif
#include "props/instance.glsl"
#include "include/atmosphere.glsl"
#include "lighting/light.glsl"
#include "water/body.glsl"
#if COVER && !PLACED
#include "props/cover_light.glsl"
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

const float ROOT_SHADE = FOLIAGE != 0 ? 0.6 : 1.0;  // the share of the sky that reaches its foot

// `height` is the vertex's, as a share of the plant's.
void light_plant(Instance it, vec3 position, float height) {
    v_haze = haze(position - eye);
    v_mesh_share = it.mesh_share;
#if LIGHTS
    v_lights = lights_on(position, vec3(0.0));
#endif
#if CROWD && (SEA || INLAND)  // unlike a plant, a prop may be under water
    float depth = depth_under_water(position);
    v_haze = vec4(v_haze.rgb + body_color(depth) * murk(depth) * v_haze.a, v_haze.a * (1.0 - murk(depth)));
#endif
#if PLACED
    vec4 light = placed(entry_of(0), 4);
#endif
#if COVER && PLACED
    v_ground_color = light.rgb;
    v_light = vec3(light.a, placed(entry_of(0), 3).a, 0.0);
#elif COVER
    CoverLight light = cover_light(it.position);
    v_ground_color = light.ground_color;
    v_light = vec3(light.sun, light.sky, 0.0);
#else
#if PLACED
    float sun = dot(light, max(1.0 - abs(3.0 * clamp(height, 0.0, 1.0) - vec4(0.0, 1.0, 2.0, 3.0)), 0.0));
#else
    float sun = sun_visibility(position);
#endif
    v_light = vec3(sun, mix(ROOT_SHADE, 1.0, height), sunny_side(it, position));
#endif
#if SHADOW_MAP
    v_shadow_point = position + sun_direction * (COVER != 0 ? 0.0 : past_own_shadow(it, position));
#endif
}
