// One copy of a shape, and the way from it to the screen or to the shadow map.
// With FOLIAGE it is a plant, and else a prop.

#include "include/frame.glsl"
#include "land/ground.glsl"
#include "water/levels.glsl"
#include "props/block.glsl"
#include "props/copy.glsl"

uniform sampler2D u_list;     // which records to draw, in order
uniform ivec3 u_span;         // the list's first entry, its end, and the entries in a GL instance

#if SHADOW
uniform ivec2 u_cascades_drawn;  // the first, and how many: each entry is drawn into all of them
#define CASCADE (u_cascades_drawn.x + gl_InstanceID % u_cascades_drawn.y)
#define INSTANCE (gl_InstanceID / u_cascades_drawn.y)
out float gl_ClipDistance[2];
#else
#define INSTANCE gl_InstanceID
#endif

#if FOLIAGE
#include "props/plant.glsl"
#else
#include "props/prop.glsl"
#endif

// The entry of one member of this GL instance.
int entry_of(int member) {
    return u_span.x + INSTANCE * u_span.z + member;
}

Instance instance(int member) {
    int entry = entry_of(member);
    Instance it = listed_instance(min(entry, u_span.y - 1));
    it.shown = it.shown && entry < u_span.y;
    return it;
}

// An impostor's shadow is cast by a flat picture through its middle, which would cut its own
// surface with a line. So a point is tested this much nearer to the sun, in front of that picture.
float past_own_shadow(Instance it, vec3 position) {
    return max(dot(middle_of(it) - position, sun_direction), 0.0) + 0.12 * it.scale * it.rect.z;
}

// Its far side darkens smoothly instead, by this: about -0.5 there, and 0.5 on the sunny side.
float sunny_side(Instance it, vec3 position) {
    return dot(position - middle_of(it), sun_direction) / (it.scale * max(it.rect.z, 0.6 * it.rect.w));
}

// From the shape's axes to the world's. At a heading of 0 its front, +z, faces north.
mat3 rotation(Instance it) {
    vec3 c = cos(it.angles), s = sin(it.angles);
    vec3 front = normalize(cross(vec3(-c.x, 0.0, -s.x), it.up));
    mat3 turn = mat3(cross(it.up, front), it.up, front);
#if !FOLIAGE
    turn *= mat3(1.0, 0.0, 0.0, 0.0, c.y, -s.y, 0.0, s.y, c.y);
    turn *= mat3(c.z, s.z, 0.0, -s.z, c.z, 0.0, 0.0, 0.0, 1.0);
#endif
    return turn;
}

// Ends a vertex. It shows at `position`, with the depth of `depth_from`, on the same line of sight.
void emit(bool shown, vec3 position, vec3 depth_from) {
#if SHADOW
    vec3 inside = in_cascade(position, CASCADE);
    gl_Position = vec4((inside.x + 1.0 + 2.0 * float(CASCADE)) / float(cascade_count) - 1.0, inside.yz, 1.0);
    gl_ClipDistance[0] = 1.0 + inside.x;
    gl_ClipDistance[1] = 1.0 - inside.x;
#else
    gl_Position = project(position);
    vec4 nearer = project(depth_from);
    if (nearer.w > 0.0 && gl_Position.w > 0.0) {
        gl_Position.z = nearer.z / nearer.w * gl_Position.w;
    }
#endif
    if (!shown) {
        gl_Position = vec4(2.0, 2.0, 0.0, 1.0);
    }
}

// `position`, moved towards the eye by `pull` along the camera's axis, but never up to the eye.
vec3 pulled(vec3 position, float pull) {
    vec3 toward = toward_eye(position);
    float slant = max(-dot(toward, camera_forward), 0.05);
    return position + toward * min(pull / slant, perspective ? 0.7 * distance(position, eye) : 1e30);
}
