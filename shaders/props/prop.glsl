// A prop, from its row of render/props/table.py. render/props/picking.py places it the same way.

// For the impostors of a CROWD: see render/props/crowd.py.
uniform float u_frame_width;
uniform vec4 u_frame_heights;
uniform float u_mesh_detail;  // a copy is an impostor where this many of its units fit in a pixel

Instance listed_instance(int entry) {
    int record = int(paged(u_list, entry, 1, 0).x);
    vec4 place = paged(u_records, record, 6, 0);
    vec4 turn = paged(u_records, record, 6, 1);
    vec4 size = paged(u_records, record, 6, 3);

    Instance it;
    it.lit = size.z > 0.0;
    it.shown = size.x > 0.0 && (it.lit || SHADOW == 0);
    it.position = vec3(place.x, place.w > 0.0 ? drawn_height(place.xz) : place.y, place.z);
    it.angles = radians(turn.xyz);
    it.scale = size.x;
    it.radius = size.y;
    it.tint = paged(u_records, record, 6, 2);
    it.rect = paged(u_records, record, 6, 4);
    it.plan = paged(u_records, record, 6, 5);
    it.mesh_share = 1.0;
#if CROWD
    if (it.lit && turn.yz == vec2(0.0)) {
        float detail = max(it.scale * u_mesh_detail * pixels_per_unit(it.position), 1e-6);
        it.mesh_share = clamp((1.0 - 1.0 / detail) / CROSS_FADE, 0.0, 1.0);
    }
#endif
    it.wind = vec2(0.0);
    it.ground = vec3(0.0);
    it.up = vec3(0.0, 1.0, 0.0);
#ifdef ALIGNED
    if (turn.w > 0.0 && it.shown) {
        vec2 spread = vec2(FOOTPRINT * it.radius, 0.0);
        float fall_x = ground_height(place.xz - spread) - ground_height(place.xz + spread);
        float fall_z = ground_height(place.xz - spread.yx) - ground_height(place.xz + spread.yx);
        it.up = normalize(vec3(fall_x, 2.0 * spread.x, fall_z));
    }
#endif
    return it;
}

// These three are as in plant.glsl.
float picture_rooting(Instance it, vec3 right, float across, bool at_bottom) {
    return 0.0;
}

vec3 middle_of(Instance it) {
    return it.position + it.up * (0.5 * it.scale * it.rect.w);
}

vec2 half_frame(int elevation) {
    return vec2(u_frame_width, u_frame_heights[elevation]);
}
