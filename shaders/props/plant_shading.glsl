// The light on a plant: the fragment shader's half.

#include "props/shading.glsl"

uniform bool u_leafy;  // its normals are the whole plant's, and hold for both sides of a leaf

in vec4 v_haze;
in vec3 v_light;
flat in float v_mesh_share;
#if SHADOW_MAP
in vec3 v_shadow_point;
#endif
#if COVER
flat in vec3 v_ground_color;
#endif

const float FAR_SIDE = 0.45;     // the share of the sun that gets through a plant
const float GROUND_COLOR = 0.5;  // how far green blades go towards the ground's colour

// Interleaved gradient noise: a mesh and its impostor share out the pixels by it.
bool is_mesh_pixel() {
    return fract(52.9829189 * fract(dot(gl_FragCoord.xy, vec2(0.06711056, 0.00583715)))) < v_mesh_share;
}

// For the screen. `facing` is the cosine of the angle between the normal and the sun.
vec3 shade_plant(vec3 albedo, float facing) {
    float sun = v_light.x;
#if SHADOW_MAP
    sun *= prop_shadow(v_shadow_point);
#endif
#if COVER
    float green = clamp(6.0 * (albedo.g - max(albedo.r, albedo.b)) / max(albedo.g, 1e-4), 0.0, 1.0);
    albedo = mix(albedo, v_ground_color, GROUND_COLOR * green);
#else
    sun *= mix(FAR_SIDE, 1.0, clamp(1.0 + 2.5 * v_light.z, 0.0, 1.0));
    sun *= max(u_leafy ? (facing + LEAF_GLOW) / (1.0 + LEAF_GLOW) : facing, 0.0);
#endif
    return through(v_haze, albedo * (sunlight * sun + skylight * v_light.y));
}
