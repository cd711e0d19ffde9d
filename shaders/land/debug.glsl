// The debug views, in the order of Debug in render/look.py.

#include "include/frame.glsl"

const int WIREFRAME = 0, NORMALS = 1, SLOPE = 2, CONTOURS = 3;

uniform int u_debug;

// 1 where `value` is whole, over about a pixel, fading where the lines crowd together.
float lines(float value) {
    float pixel = max(fwidth(value), 1e-9);
    float away = abs(fract(value + 0.5) - 0.5) / pixel;
    return clamp(1.1 - away, 0.0, 1.0) * clamp(1.4 - 2.0 * pixel, 0.0, 1.0);
}

vec3 rainbow(float turn) {
    return 0.55 + 0.4 * cos(6.2832 * (turn + vec3(0.0, 0.67, 0.33)));
}

vec3 debug_view(vec3 color, vec3 normal, float height, vec3 lattice) {
    float edges = max(max(lines(lattice.x), lines(lattice.y)), lines(lattice.x - lattice.y));
    float brightness = 0.5 + dot(color, vec3(0.3));
    if (u_debug == WIREFRAME) {
        return mix(color * 0.45, vec3(0.85, 0.95, 1.0), edges * 0.8);
    }
    if (u_debug == NORMALS) {
        return normal * 0.5 + 0.5;
    }
    if (u_debug == SLOPE) {  // blue when level, through green, to red from 60 degrees
        return rainbow(0.67 - 0.64 * min(acos(min(normal.y, 1.0)), 1.047));
    }
    if (u_debug == CONTOURS) {  // a power of ten apart, and every fifth one bold
        float at = height / pow(10.0, floor(log2(relief / 12.0) * 0.30103));
        return color * (1.0 - max(0.4 * lines(at), 0.85 * lines(at / 5.0)));
    }
    return rainbow(lattice.z / 6.0) * brightness * (1.0 - 0.35 * edges);
}
