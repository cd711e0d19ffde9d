uniform sampler2D u_grain;  // tiling noise: two slopes of a bumpy surface, its height, and clouds

// A bump for the normal, and noise about 0, repeating once in each unit of `place`. It is laid on
// from whichever axis the ground faces most, so cliffs do not stretch it.
vec4 grain(vec3 place, vec3 normal) {
    vec3 facing = abs(normal);
    bool top = facing.y * 1.15 > max(facing.x, facing.z), east = facing.x > facing.z;
    vec3 found = texture(u_grain, top ? place.xz : east ? place.zy : place.xy).xyz - 0.5;
    vec2 tilt = found.xy;
    vec3 bump = top ? vec3(tilt.x, 0.0, tilt.y) : east ? vec3(0.0, tilt.yx) : vec3(tilt, 0.0);
    return vec4(bump, found.z);
}
