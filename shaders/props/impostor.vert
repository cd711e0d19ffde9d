#version 330 core
// A corner of an impostor, for a far model or for a shadow: the view that is nearest to the true one.

#define ALIGNED
#include "props/plant_light.glsl"
#include "props/sheet.glsl"

out vec2 v_uv;
flat out vec3 v_tint;
flat out vec3 v_sun;  // in the model's own space, as the sheet's normals are

void main() {
    Instance it = instance(gl_VertexID >> 2);
    vec2 corner = 2.0 * vec2(gl_VertexID & 1, (gl_VertexID >> 1) & 1) - 1.0;
    vec3 middle = middle_of(it);
    mat3 turn = rotation(it);
#if SHADOW
    vec3 toward = sun_axes[2], right = sun_axes[0];
#else
    vec3 toward = toward_eye(middle);
    vec3 right = normalize(cross(it.up, toward) + 1e-3 * camera_right);
#endif
    vec3 seen = cross(right, it.up) * turn;
    float azimuth = mod(round(atan(seen.x, seen.z) / AZIMUTH_STEP), float(AZIMUTHS));
    float elevation = asin(clamp(dot(toward, it.up), 0.0, 1.0)) / ELEVATION_STEP;
    int row = min(int(elevation + 0.5), ELEVATIONS - 1);

    vec2 offset = corner * half_frame(row) * it.scale;
    vec3 position = middle + right * offset.x + cross(toward, right) * offset.y;
    position.y += picture_rooting(it, right, offset.x, corner.y < 0.0);
    v_uv = on_sheet(vec2(azimuth, row), corner);
#if SHADOW
    emit(it.shown, position, position);
#else
    // From above, all that shows is the top.
    float height = mix(0.5 + 0.5 * corner.y, 0.8, toward.y * toward.y);
    position.xz += it.wind * (0.7 * height);
    vec3 surface = pulled(position, 0.5 * half_frame(0).x * it.scale);
    v_tint = it.tint.rgb;
    v_sun = sun_direction * turn;
    light_plant(it, surface, height);
    emit(it.shown && it.mesh_share < 1.0, position, surface);
#endif
}
