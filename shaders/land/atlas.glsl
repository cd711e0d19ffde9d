// The atlas of render/atlas.py: a square for each patch, of encoded colour, with the kind of grain
// in its alpha. A square's outermost texels lie on the patch's edges, so neighbours meet.

vec2 square_corner(int slot) {
    return vec2(slot % SQUARES, slot / SQUARES) * float(SQUARE);
}

float texels_to_a_cell(int level) {
    return float(SQUARE - 1) / float(ATLAS_QUADS << level);
}
