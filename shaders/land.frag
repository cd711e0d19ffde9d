#version 330 core
// Lights the land. Normals, shadows and occlusion come ready-made from render/landscape.py.

#include "air.glsl"
#include "shade.glsl"
#include "materials.glsl"
#include "debug.glsl"

uniform sampler2D u_surface;  // normal x and z, hollowness, broad noise
uniform sampler2D u_grain;    // bump x and y, fine noise
uniform sampler2D u_picture;
uniform vec2 u_cell;

in vec2 v_uv;
in vec3 v_place;
in vec4 v_grain;
in vec4 v_haze;
in vec2 v_shade;
in vec3 v_lattice;
#if FLAT
flat
#endif
in float v_share;

out vec4 result;

// A bump for the normal, and noise about 0. It is laid on from whichever axis the ground faces
// most, so cliffs do not stretch it.
vec4 grain(vec3 cells, vec3 normal) {
    vec3 facing = abs(normal);
    bool top = facing.y * 1.15 > max(facing.x, facing.z), east = facing.x > facing.z;
    vec2 at = top ? cells.xz : east ? cells.zy : cells.xy;
    vec3 sum = texture(u_grain, at / (GRAIN > 1 ? 29.0 : 17.0)).xyz - 0.5;
    if (GRAIN > 1) {
        sum = 0.8 * sum + 0.6 * (texture(u_grain, at / 4.3).xyz - 0.5);
    }
    if (GRAIN > 2) {
        sum = 0.9 * sum + 0.45 * (texture(u_grain, at / 131.0).xyz - 0.5);
    }
    vec3 bump = top ? vec3(sum.x, 0.0, sum.y) : east ? vec3(0.0, sum.yx) : vec3(sum.xy, 0.0);
    return vec4(bump, sum.z);
}

void main() {
#if FLAT
    vec3 normal = normalize(cross(normalize(dFdx(v_place)), normalize(dFdy(v_place))));
    normal *= normal.y < 0.0 ? -1.0 : 1.0;
    vec4 surface = vec4(0.0), fine = vec4(0.0);
#else
    vec4 surface = texture(u_surface, v_uv) * 2.0 - 256.0 / 255.0;
    vec3 normal = vec3(surface.x, sqrt(max(1.0 - dot(surface.xy, surface.xy), 0.0)), surface.y);
    vec4 fine = GRAIN > 0 ? grain(v_grain.xyz, normal) * v_grain.w : vec4(0.0);
#endif

#if PICTURE
    vec4 cover = vec4(decode(texture(u_picture, v_uv).rgb), 0.0);
#else
    vec4 cover = paint(Ground(v_place, normal, v_share, surface.z, surface.w, fine.w));
#endif

    vec2 open = DETAIL > 1 ? shade(v_place.xz / u_cell) : v_shade;
    open.y *= 1.0 - 0.5 * max(surface.z, 0.0);
    vec3 bumped = normal - fine.xyz * cover.a;
    result = through(v_haze, cover.rgb * light(bumped, open.x * (0.7 + 0.3 * open.y), open.y));
#if DEBUG
    result.rgb = debug_view(result.rgb, normal, v_place.y, v_lattice);
#endif
}
