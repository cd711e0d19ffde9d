// How the sun lights leaves.

const float LEAF_GLOW = 0.45;  // leaves let the sun through, so it wraps round a plant
const float FAR_SIDE = 0.45;   // the share of the sun that gets through a whole plant

// The share of the sun that a surface takes. `facing` is the cosine of its angle to the sun.
float sun_taken(float facing, bool leafy) {
    return max(leafy ? (facing + LEAF_GLOW) / (1.0 + LEAF_GLOW) : facing, 0.0);
}

// The share that reaches a point of a plant, given its `sunny_side` of instance.glsl.
float sun_through(float sunny_side) {
    return mix(FAR_SIDE, 1.0, clamp(1.0 + 2.5 * sunny_side, 0.0, 1.0));
}
