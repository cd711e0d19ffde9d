// A plant's colour on the screen, from what plant_light.glsl finds. Either shader stage may use it.

#include "props/shadow.glsl"
#include "props/leaf.glsl"

uniform bool u_leafy;  // its normals are the whole plant's, and hold for both sides of a leaf

const float GROUND_COLOR = 0.5;  // how far green blades go towards the ground's colour

// `facing` is the cosine of the angle between the normal and the sun.
vec3 shade_plant(vec3 albedo, float facing) {
    float sun = v_light.x;
#if SHADOW_MAP
    sun *= prop_shadow(v_shadow_point);
#endif
#if COVER
    float green = clamp(6.0 * (albedo.g - max(albedo.r, albedo.b)) / max(albedo.g, 1e-4), 0.0, 1.0);
    albedo = mix(albedo, v_ground_color, GROUND_COLOR * green);
#else
    sun *= FOLIAGE != 0 || u_leafy ? sun_through(v_light.z) : 1.0;
    sun *= sun_taken(facing, u_leafy);
#endif
    vec3 light = sunlight * sun + skylight * v_light.y;
#if LIGHTS
    light += v_lights;
#endif
    return through(v_haze, albedo * light);
}
