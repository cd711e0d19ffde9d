// Finding a sparse layer's pages in their atlases. render/paging.py fills the table.

uniform sampler2D u_page_table;

// For a texel of the table, the page's slot in each atlas, counted from 1; or 0 if it has none.
// x is for the paint close by, y for the paint far off, and z for holes.
ivec4 page_slots(ivec2 entry) {
    bool listed = entry == clamp(entry, ivec2(0), textureSize(u_page_table, 0) - 1);
    return listed ? ivec4(texelFetch(u_page_table, entry, 0) * 65535.0 + 0.5) : ivec4(0);
}

// The column and row of a slot, in an atlas that is `1 << column_bits` slots wide.
ivec2 slot_place(int slot, int column_bits) {
    return ivec2((slot - 1) & ((1 << column_bits) - 1), (slot - 1) >> column_bits);
}
