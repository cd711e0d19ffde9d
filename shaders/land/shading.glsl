// The lit colour of the land. Normals, shadows and occlusion come ready-made from
// render/landscape.py. Include air, grain, materials and shade first.

uniform sampler2D u_surface;  // normal x and z, hollowness, broad noise
uniform sampler2D u_picture;
uniform vec2 u_to_surface;
uniform vec2 u_cell;

// The colour, and how bumpy the ground is. `place` is from the north-west corner. In the flat
// style, `height` and `normal` are given, and are the whole triangle's.
vec4 lit_ground(vec3 place, float height, inout vec3 normal) {
    vec2 cells = place.xz / u_cell, uv = (cells + 0.5) * u_to_surface;
#if FLAT
    vec4 surface = vec4(0.0), fine = vec4(0.0);
#else
    vec4 surface = texture(u_surface, uv) * 2.0 - 256.0 / 255.0;
    normal = vec3(surface.x, sqrt(max(1.0 - dot(surface.xy, surface.xy), 0.0)), surface.y);
    vec3 at = place / max(u_cell.x, u_cell.y);
    vec4 fine = 0.85 * grain(at / 47.0, normal);
    if (DETAIL > 1) {
        fine += 0.55 * grain(at / 6.1, normal);
    }
    if (DETAIL > 2) {
        fine += 0.35 * grain(at / 0.9, normal);
    }
#endif

#if PICTURE
    vec4 cover = vec4(decode(texture(u_picture, uv).rgb), 0.0);
#else
    vec4 cover = paint(Ground(place, normal, height, surface.z, surface.w, fine.w));
#endif
    vec2 open = shade(cells) * (1.0 - vec2(0.15, 0.5) * max(surface.z, 0.0));
    return vec4(cover.rgb * light(normal - fine.xyz * cover.a, open.x, open.y), cover.a);
}
