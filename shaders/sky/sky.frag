#version 330 core
// Adds the sun's disc, or the moon and the stars, and then the clouds to the sky.

#include "include/detail_noise.glsl"
#if NIGHT
#include "sky/night.glsl"
#endif

uniform sampler2D u_sharp_noise;

in vec3 v_sky;
in vec4 v_cloud;
in vec3 v_overhead;
#if NIGHT
in vec3 v_heading;
in float v_starlight;
#else
in vec3 v_off_sun;
#endif

out vec4 result;

void main() {
#if NIGHT
    vec3 clear = min(night_sky(v_sky, normalize(v_heading), v_starlight), 1.0);
#else
    float sun = min(0.6 / (dot(v_off_sun, v_off_sun) + 1e-6), 1.0);
    vec3 clear = min(v_sky + sun * sun * sun_glow, 1.0);
#endif
    vec2 overhead = v_overhead.xy / v_overhead.z;
    vec4 field = texture(u_sharp_noise, overhead);
    float wisps = DETAIL > 1 ? texture(u_detail_noise, overhead * 5.3).a : field.b;
    float thickness = field.a * 3.2 + wisps * 0.55 + cloud_cover * 2.6 - 3.24;
    vec3 cloud = v_cloud.rgb * (1.0 - 0.13 * max(thickness - 0.7, 0.0));
    result = vec4(mix(clear, cloud, smoothstep(0.0, 1.0, thickness) * v_cloud.a), 1.0);
}
