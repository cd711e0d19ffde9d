#version 330 core
// What all the vertices of a near plant share. Each plant has a column of texels:
//   0  its position, and its scale
//   1  its way up, and its heading
//   2  its tint, and the share of its pixels that its mesh draws, which is 0 if it does not stand
//   3  the wind, the ground's height, and for cover the share of the sky
//   4  for cover, the ground's colour and the share of the sun; else the sun's at four heights

#include "props/plant_rules.glsl"
#include "props/cover_light.glsl"

out vec4 result;

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    int entry = (at.y / PLACED_TEXELS << RECORD_ROW_BITS) + at.x, texel = at.y % PLACED_TEXELS;
    Kind kind = kinds[int(paged(u_records, entry, 2, 1).z)];
    Instance it = plant(entry, kind);
    if (texel == 0) {
        result = vec4(it.position, it.scale);
    } else if (texel == 1) {
        result = vec4(it.up, it.angles.x);
    } else if (texel == 2) {
        result = vec4(it.tint.rgb, it.shown ? it.mesh_share : 0.0);
    } else if (kind.is_cover) {
        CoverLight light = cover_light(it.position);
        result = texel == 3 ? vec4(it.wind, it.ground.z, light.sky) : vec4(light.ground_color, light.sun);
    } else if (texel == 3) {
        result = vec4(it.wind, it.ground.z, 0.0);
    } else {
        result = vec4(0.0);
        for (int i = 0; i < 4; ++i) {
            float height = it.scale * (kind.foot + it.rect.w * float(i) / 3.0);
            result = vec4(result.yzw, visibility(it.position + it.up * height).x);
        }
    }
}
