const float LEAF_GLOW = 0.45;  // leaves let the sun through, so it wraps round a plant

// The share of the sun that a surface takes. `facing` is the cosine of its angle to the sun.
float sun_taken(float facing, bool leafy) {
    return max(leafy ? (facing + LEAF_GLOW) / (1.0 + LEAF_GLOW) : facing, 0.0);
}
