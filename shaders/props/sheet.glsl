// An impostor's sheet: a model seen from each azimuth (across) and elevation (up). Its colours
// fill the left half, and its normals the right.

const float AZIMUTH_STEP = 6.2831853 / float(AZIMUTHS);

// Where `corner`, from -1 to 1, of one view is on the sheet.
vec2 on_sheet(vec2 view, vec2 corner) {
    return (view + 0.5 + 0.5 * corner) / vec2(2 * AZIMUTHS, ELEVATIONS);
}
