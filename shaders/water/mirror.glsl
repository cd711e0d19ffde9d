// The land that water mirrors is found first, for a small picture of the view: with MIRROR, the
// surfaces' shaders draw into that. Then each pixel of water needs one look-up, and not a march.

#include "water/fresnel.glsl"
#include "water/reflection.glsl"

const float MIRROR_CALM = 0.22;    // the share of the ripples that bends the mirrored land
const float RIPPLE_PIXELS = 100.0;  // in an orthographic view, they bend it as if from this far away

uniform sampler2D u_mirror;
uniform vec2 u_mirror_share;  // of the texture, that this view's picture fills

// As still water would have it, premultiplied.
vec4 mirror_texel(vec3 position, vec3 direction) {
    vec4 land = direction.y < 0.0 ? mirrored_land(position, reflect(direction, UP)) : vec4(0.0);
    return vec4(land.rgb, 1.0) * land.a;
}

// Where ripples turn a ray into `bounce`, they show what still water shows a little way off.
vec4 mirror_at(vec3 from_eye, vec3 direction, vec3 bounce) {
    float reach = perspective ? length(from_eye) : RIPPLE_PIXELS * pixel_size;
    vec3 turn = reflect(bounce, UP) - direction;
    turn.y = -abs(turn.y);  // always nearer, since beyond the far shore there is no water to go by
    vec3 seen = from_eye + turn * (MIRROR_CALM * reach);
    vec4 clip = view_projection * vec4(seen, 1.0);
    vec2 uv = (0.5 + 0.5 * clip.xy / max(clip.w, 1e-20)) * u_mirror_share;
    return textureLod(u_mirror, min(uv, u_mirror_share - 0.5 / vec2(textureSize(u_mirror, 0))), 0.0);
}
