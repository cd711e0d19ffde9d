#version 330 core
// A vertex of a model, in one view of its impostor's sheet.

#include "props/attributes.glsl"
#include "props/sheet.glsl"

uniform float u_middle;        // the height that each view is centred on
uniform float u_frame_width;   // half of each view's
uniform vec4 u_frame_heights;  // the same, from each elevation

out vec3 v_normal;
out vec4 v_color;
out vec2 v_uv;
flat out int v_for_normals;

void main() {
    ivec2 view = ivec2(gl_InstanceID / ELEVATIONS, gl_InstanceID % ELEVATIONS);
    vec2 angles = vec2(view) * vec2(AZIMUTH_STEP, ELEVATION_STEP), c = cos(angles), s = sin(angles);
    vec3 toward = vec3(s.x * c.y, s.y, c.x * c.y), right = vec3(c.x, 0.0, -s.x);
    vec3 seen = (a_position - vec3(0.0, u_middle, 0.0)) * mat3(right, cross(toward, right), toward);
    vec2 corner = seen.xy / vec2(u_frame_width, u_frame_heights[view.y]);
    float depth = -seen.z / (u_frame_width + u_frame_heights.x);
    gl_Position = vec4(2.0 * on_sheet(vec2(view), corner) - 1.0, depth, 1.0);
    v_normal = a_normal;
    v_color = a_color;
    v_uv = a_uv;
    v_for_normals = view.x / AZIMUTHS;
}
