#version 330 core
// The surface of rivers and lakes. Where it is level with the sea, it is the sea.

#undef INLAND
#define INLAND 1
#include "water/surface.glsl"

const float MOUTH = 0.5;  // in cells: a river this far above the sea has no surf, and this far under it no current

in vec3 v_from_eye;
in vec3 v_position;
in float v_clearance;

out vec4 result;

void main() {
    vec3 direction = perspective ? normalize(v_from_eye) : camera_forward;
#if MIRROR  // of the banks too, since a texel there is blended into the water beside it
    result = mirror_texel(v_position, direction);
#else
    vec2 xz = v_position.xz;
    Inland inland = inland_at(xz);
    float own = inland.depth, ground = inland.ground;
    float over_sea = (ground + own - water_level) / (MOUTH * min(cell.x, cell.y));
    float depth = max(min(own, max(v_clearance, 0.0)) * silt(ground + own), sea_depth(xz, ground));
    vec4 current = current_at(xz) * clamp(1.0 + over_sea, 0.0, 1.0);
    vec3 position = vec3(xz.x, max(ground + own, water_level), xz.y);
    float surf = clamp(1.0 - over_sea, 0.0, 1.0);
    result = surface_color(Surface(position, v_from_eye, direction, depth, surf, current.xy, current.zw));
    if (own <= 0.0) discard;  // last, since derivatives are undefined beside a discarded pixel
#endif
}
