// The light on a plant: the fragment shader's half.

#include "props/shading.glsl"

in vec4 v_haze;
in vec3 v_light;
flat in float v_mesh_share;
#if SHADOW_MAP
in vec3 v_shadow_point;
#endif
#if COVER
flat in vec3 v_ground_color;
#endif

#include "props/plant_color.glsl"

// Interleaved gradient noise: a mesh and its impostor share out the pixels by it.
bool is_mesh_pixel() {
    return fract(52.9829189 * fract(dot(gl_FragCoord.xy, vec2(0.06711056, 0.00583715)))) < v_mesh_share;
}
