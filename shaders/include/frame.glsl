// What every pass of a frame may read. Each section is filled from the named tuple that heads it.
//
// Positions are in scene space: world units from an anchor near the eye, so that floats hold them
// however far the land is from the origin. Those called `from_eye` are relative to the eye.
//
// No scalar follows a vec3 in a block, since some drivers put such a scalar in the wrong place.

layout(std140) uniform Frame {
    // CameraValues
    mat4 view_projection;  // of positions from the eye
    mat3 ray_starts;       // times (x, y, 1) on the screen
    mat3 ray_headings;
    vec3 eye;
    vec3 camera_right;
    vec3 camera_up;
    vec3 camera_forward;
    vec3 to_eye_sample;  // from the eye to `eye_sample`, at height 0
    vec3 local_origin;   // `eye_sample`, at about the eye's height
    ivec2 eye_sample;    // the sample nearest to the eye
    vec2 coarseness;     // a quad may be x * distance + y cells wide
    float pixel_size;    // at a distance of 1 in perspective, else everywhere
    bool perspective;
    float haze_start;

    // GrainValues
    vec4 grain_origin;     // where `local_origin` is in the pattern, and its periods to a world unit
    vec2 overlay_reaches;  // at low quality: how far from the eye grain shows, and noise
    float grain_fade;      // one over the width of a pixel at which grain has faded out

    // TimeValues
    float time;  // in seconds, going back to 0 every hour
    vec4 ripple_drift;

    // LandValues
    vec2 cell;
    ivec2 last_sample;  // of a map
    int top_level;
    float land_width;  // a map's longer side, or a World's span
    float land_top;
    float floor_level;
    vec2 heights_texel;  // one over each texture's size
    vec2 surface_texel;
    vec2 shadows_texel;
    float shadow_stride;   // in samples
    vec4 noise_layers[3];  // the anchor's place in each layer of detail noise, and its repeats to a unit

    // StreamValues
    vec2 focus;  // what a World streams round, in cells
    float horizon;
    ivec4 clip_offsets[MAX_CLIP_LEVELS];  // from a clip level's samples to its texels; then its level
    vec4 fade_starts[3];                  // for each clip level, in cells from the focus

    // LightValues
    vec3 sun_direction;  // towards it. At night, all that is said of the sun means the moon.
    vec3 sunlight;
    vec3 skylight;
    vec3 zenith_color;
    vec3 horizon_color;
    vec3 glow_direction;  // towards the sun itself, even after it has set
    vec3 glow_color;      // of the sky round it
    vec3 water_color;  // of deep water, lit
    vec2 sunward;      // a step towards the sun, of one sample along the nearer axis
    float sunward_rise;
    float starlight;
    float sun_risen;  // 1, but fading to 0 as the sun and the moon change places
    float sun_glow;  // the share of its disc and halo that fog lets through; 0 under water
    float haze_density;
    float cloud_cover;
    float water_level;  // very low if there is none
    bool submerged;   // whether the eye is under water

    // LightsValues
    int light_count;
    vec4 light_places[MAX_LIGHTS];  // and one over the radius
    vec4 light_colors[MAX_LIGHTS];

    // DecalValues
    ivec2 decal_counts;  // the lit ones, and all
    vec2 decal_texel;
    vec4 decal_areas[MAX_DECALS];     // west, north, east and south
    vec4 decal_mappings[MAX_DECALS];  // a place times xy, plus zw, is a texel

    // PaletteValues
    vec3 backdrop_color;
    vec2 to_share;   // the factor and offset from a height to a share of the relief, from the shore up
    vec2 to_column;  // and from that to a column of the palette's table
    float relief;
    float palette_zero;  // the height that materials call 0
    vec4 texture_tints[MAX_TEXTURES];    // colour, and repeats to a world unit
    vec4 texture_origins[MAX_TEXTURES];  // the anchor's place in each

    // BiomeValues and MaskValues, which are set only while there are biomes
    vec4 biome_columns[MAX_BIOMES];  // in x and y, `to_column` for each one's table
    vec4 to_masks;         // the factors and offsets from (x, z) to a texel of the masks
    vec4 mask_limits;      // their first and last texels
    vec4 border_turns[2];  // for two reads of the borders' noise, the matrix from (x, z) to its table
    vec4 border_shifts;    // and what is added to each

    // PageValues
    ivec2 page_offset;  // from the pages of scene space to the page table's texels

    // PaintValues
    vec4 paint_tints[MAX_PAINTS];   // colour and mottle
    vec4 paint_styles[MAX_PAINTS];  // strata, the layer of its texture or -1, and the kind of grain
};

vec4 project(vec3 position) {
    return view_projection * vec4(position - eye, 1.0);
}

float pixels_per_unit(vec3 position) {
    return 1.0 / (pixel_size * (perspective ? max(distance(position, eye), 1e-12) : 1.0));
}

vec3 toward_eye(vec3 position) {
    return perspective ? normalize(eye - position) : -camera_forward;
}
