#version 330 core
// Lights the land. Normals, shadows and occlusion come ready-made from render/landscape.py.

#include "air.glsl"
#include "materials.glsl"
#include "debug.glsl"

uniform sampler2D u_surface;  // normal x and z, hollowness, broad noise
uniform sampler2D u_shade;    // the share of the sun in sight, and of the sky
uniform sampler2D u_grain;    // bump x and y, fine noise
uniform sampler2D u_picture;
uniform vec2 u_to_surface;
uniform vec2 u_to_shade;
uniform vec2 u_shade_start;
uniform vec2 u_cell;
uniform vec3 u_offset;
uniform vec3 u_ring;  // x and z from the eye, and the radius

in vec3 v_position;
in vec2 v_cells;
in vec4 v_haze;
#if FLAT
flat in float v_face_height;
#endif
#if DEBUG
in vec3 v_lattice;
#endif

out vec4 result;

// Noise about 0, and a bump for the normal. It is laid on from whichever axis the ground faces
// most, so cliffs do not stretch it.
vec4 grain(vec3 cells, vec3 normal) {
    vec3 facing = abs(normal);
    bool top = facing.y * 1.15 > max(facing.x, facing.z), east = facing.x > facing.z;
    vec2 at = top ? cells.xz : east ? cells.zy : cells.xy;
    vec3 sum = texture(u_grain, at / 29.0).xyz - 0.5;
#if DETAIL > 1
    sum = 0.8 * sum + 0.6 * (texture(u_grain, at / 4.3).xyz - 0.5);
#endif
#if DETAIL > 2
    sum = 0.9 * sum + 0.45 * (texture(u_grain, at / 131.0).xyz - 0.5);
#endif
    return vec4(top ? vec3(sum.x, 0.0, sum.y) : east ? vec3(0.0, sum.yx) : vec3(sum.xy, 0.0), sum.z);
}

void main() {
    vec2 uv = (v_cells + 0.5) * u_to_surface;
    vec2 shade = textureLod(u_shade, v_cells * u_to_shade + u_shade_start, 0.0).xy;
    vec3 place = vec3(v_cells.x * u_cell.x, v_position.y - u_offset.y, v_cells.y * u_cell.y);

#if FLAT
    vec3 normal = normalize(cross(normalize(dFdx(v_position)), normalize(dFdy(v_position))));
    normal *= normal.y < 0.0 ? -1.0 : 1.0;
    Ground ground = Ground(place, normal, v_face_height - u_offset.y, 0.0, 0.0, 0.0);
    vec3 bump = vec3(0.0);
#else
    vec4 surface = texture(u_surface, uv) * 2.0 - 256.0 / 255.0;
    vec3 normal = vec3(surface.x, sqrt(max(1.0 - dot(surface.xy, surface.xy), 0.0)), surface.y);
    vec4 fine = grain(place / max(u_cell.x, u_cell.y), normal);
    Ground ground = Ground(place, normal, place.y, surface.z, surface.w, fine.w);
    vec3 bump = fine.xyz;
    shade.y *= 1.0 - 0.5 * max(surface.z, 0.0);
#endif

#if PICTURE
    vec4 cover = vec4(decode(texture(u_picture, uv).rgb), 0.0);
#else
    vec4 cover = paint(ground);
#endif
    vec3 bumped = normalize(normal - bump * cover.a);
    vec3 color = cover.rgb * light(bumped, shade.x * (0.7 + 0.3 * shade.y), shade.y);
    result = through(v_haze, color);

#if DEBUG
    result.rgb = debug_view(result.rgb, normal, place.y, u_relief, v_lattice);
#endif
    if (u_ring.z > 0.0) {
        float beyond = distance(v_position.xz, u_ring.xy) - u_ring.z;
        float line = clamp(2.0 - abs(beyond) / max(fwidth(beyond), 1e-20), 0.0, 1.0);
        result.rgb = mix(result.rgb, vec3(1.0, 0.93, 0.6), max(line, beyond < 0.0 ? 0.1 : 0.0));
    }
}
