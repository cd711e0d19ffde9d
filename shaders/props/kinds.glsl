// What all the plants of one Foliage have in common. render/props/kinds.py fills it.

struct Kind {
    vec4 ranges;         // of the ground that it grows on: lowest, highest, least and greatest normal.y
    vec4 tint;
    vec4 rect;           // as in an Instance
    vec4 frame_heights;  // half the height of the impostor's picture, from each elevation
    float frame_width;   // and half its width
    float foot;          // the height of the shape's lowest point, in its own units
    float foot_radius;   // likewise in its own units
    float sway;
    float tallest;       // the height of the tallest plant
    float tilts;         // 1 if it lies at the slope of the ground, and 0 if it stands upright
    bool creeps;         // all of it follows a slope, and not just its foot
    bool is_cover;       // it is grass or flowers
    float draw_distance; // at which the last plant vanishes
    float mesh_distance; // at which the last mesh becomes an impostor
    float growth;        // multiplies every size: it falls below 1 as an orthographic camera zooms out
};

layout(std140) uniform Kinds {
    Kind kinds[MAX_KINDS];
};
