// One copy of a shape, be it a plant or a prop.

struct Instance {
    bool shown;
    bool lit;         // or else it glows, and casts no shadow
    vec3 position;    // of the shape's origin
    vec3 angles;      // heading, pitch and roll, in radians
    vec3 up;          // what it is aligned to
    float scale;      // world units for each of the shape's own
    float radius;     // of a ball round the position that holds it
    vec4 tint;
    // zw is the shape's width and height. For a sprite, xy is its corner in the atlas. For a prop's
    // model, x is the first row of its pose, and y the height of its lowest point.
    vec4 rect;
    vec4 plan;        // of a prop's bounds, seen from above: their middle (x, z), and their size
    float mesh_share; // of its pixels, while its mesh gives way to its impostor
    vec2 wind;        // how far its top is blown
    vec3 ground;      // under a plant: its rise for each unit of x and of z, and its height
};

uniform sampler2D u_records;

// One texel of an item in a texture of render/props/data_texture.py, whose items are `texels` long.
vec4 paged(sampler2D pages, int index, int texels, int texel) {
    int column = index & ((1 << RECORD_ROW_BITS) - 1);
    return texelFetch(pages, ivec2(column * texels + texel, index >> RECORD_ROW_BITS), 0);
}
