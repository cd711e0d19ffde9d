// A prop, from its row of render/props/table.py. render/props/picking.py places it the same way.

Instance instance(int member) {
    int entry = u_span.x + INSTANCE * u_span.z + member;
    int record = int(paged(u_list, min(entry, u_span.y - 1), 1, 0).x);
    vec4 place = paged(u_records, record, 5, 0);
    vec4 turn = paged(u_records, record, 5, 1);
    vec4 size = paged(u_records, record, 5, 3);

    Instance it;
    it.lit = size.z > 0.0;
    it.shown = entry < u_span.y && size.x > 0.0 && (it.lit || SHADOW == 0);
    it.position = vec3(place.x, place.w > 0.0 ? drawn_height(place.xz) : place.y, place.z);
    it.angles = radians(turn.xyz);
    it.scale = size.x;
    it.radius = size.y;
    it.tint = paged(u_records, record, 5, 2);
    it.rect = paged(u_records, record, 5, 4);
    it.mesh_share = 1.0;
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
