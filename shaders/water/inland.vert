#version 330 core
// A vertex of the land, lifted to the surface of the river or lake that lies over it.

#include "land/level_of_detail.glsl"
#include "water/inland.glsl"

out vec3 v_from_eye;
out vec3 v_position;
out float v_clearance;  // above the land's own triangles, as far as those are the true ground

// The surface goes on under the banks, so that the shore is where the two cross.
float clip_surface_height(int clip, vec2 cells) {
    vec2 texel = clip_texel(clip, cells), found = inland_texel(texel);
    float ground = ENDLESS != 0 ? triangle_at(clip, cells).z : bilinear_height(texel);
    float wet = clamp((found.y - BESIDE) / NEARNESS_STEP, 0.0, 1.0);
    return found.y > 1.5 * NEARNESS_STEP ? mix(min(found.x, ground), found.x, wet) : ground;
}

void main() {
    Vertex vertex = land_vertex();
    vec2 cells = cells_at(vertex.position.xz);
    float clip = clip_at(cells), ground = vertex.position.y;
    float height = clip_surface_height(int(clip), cells);
    if (fract(clip) > 0.0) {
        height = mix(height, clip_surface_height(int(clip) + 1, cells), fract(clip));
    }
    // Coarse triangles bridge a river, and would bury it. So there the surface lies on top of them,
    // and the fragment shader alone says where the water ends.
    float coarse = min(vertex.level, 1.0), allowance = coarse * coarse * max(cell.x, cell.y);
    height = max(mix(height, max(height, ground), min(coarse * 4.0, 1.0)), water_level);
    v_clearance = height - ground + allowance;
    v_position = vec3(vertex.position.x, height, vertex.position.z);
    v_from_eye = vertex.from_eye + vec3(0.0, height - ground, 0.0);
    gl_Position = view_projection * vec4(v_from_eye, 1.0);
    gl_Position.z -= 1e-6 * gl_Position.w;  // just in front of any land that it lies on
}
