// One copy of a shape, and the way from it to the screen or to the shadow map.
// With FOLIAGE it is a plant, and else a prop: nothing after this file tells them apart.

#include "include/frame.glsl"
#include "land/ground.glsl"
#include "water/levels.glsl"
#include "props/block.glsl"

struct Instance {
    bool shown;
    bool lit;         // or else it glows, and casts no shadow
    vec3 position;    // of the shape's origin
    vec3 angles;      // heading, pitch and roll, in radians
    vec3 up;          // what it is aligned to
    float scale;      // world units for each of the shape's own
    float radius;     // of a ball round the position that holds it
    vec4 tint;
    vec4 rect;        // zw is its width and height; xy a sprite's corner in the atlas, or y a model's foot
    float mesh_share; // of a plant's pixels, while its mesh gives way to its impostor
    vec2 wind;        // how far its top is blown, for a sway of 1
    vec3 ground;      // under a plant: its rise for each unit of x and of z, and its height
};

uniform sampler2D u_records;
uniform sampler2D u_list;     // which records to draw, in order
uniform ivec3 u_span;         // the list's first entry, its end, and the entries in a GL instance

#if SHADOW
#define CASCADE (gl_InstanceID % CASCADES)
#define INSTANCE (gl_InstanceID / CASCADES)
out float gl_ClipDistance[2];
#else
#define INSTANCE gl_InstanceID
#endif

vec4 paged(sampler2D pages, int index, int texels, int texel) {
    int column = index & ((1 << RECORD_ROW_BITS) - 1);
    return texelFetch(pages, ivec2(column * texels + texel, index >> RECORD_ROW_BITS), 0);
}

#if FOLIAGE
#include "props/plant.glsl"
#else
#include "props/prop.glsl"
#endif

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
    gl_Position = vec4((inside.x + 1.0 + 2.0 * float(CASCADE)) / float(CASCADES) - 1.0, inside.yz, 1.0);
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
