// The light on a plant: the fragment shader's half.

#define ON_LEAVES
#include "props/shading.glsl"

in vec4 v_haze;
in vec3 v_light;
flat in float v_mesh_share;
#if LIGHTS
in vec3 v_lights;
#endif
#if SHADOW_MAP
in vec3 v_shadow_point;
#endif
#if COVER
flat in vec3 v_ground_color;
#endif

#include "props/plant_color.glsl"

// A mesh and its impostor share out the pixels.
bool is_mesh_pixel() {
    return dither(gl_FragCoord.xy) < v_mesh_share;
}
