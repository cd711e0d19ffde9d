// Ground cover, looked up by height and steepness in the table that land/materials.py makes.

uniform sampler2D u_table;  // four blocks: colour and mottle; strata; and eight weights
uniform vec2 u_to_share;    // takes a height to a share of the relief, from the shore up
uniform vec2 u_to_column;   // and that to the table
uniform sampler2DArray u_textures;
uniform vec4 u_tints[8];  // for textured materials: colour, and repeats to a world unit

const ivec2 TABLE = ivec2(1024, 128);

struct Ground {
    vec3 place;
    vec3 normal;
    float height;
    float hollow;  // this and the two noises are about 0
    float broad;
    float fine;
};

vec3 decode(vec3 srgb) {
    return pow(srgb, vec3(2.2));
}

vec4 block(int number, ivec2 texel) {
    return texelFetch(u_table, texel + ivec2(0, number * TABLE.y), 0);
}

// A material's texture, laid on along all three axes.
vec3 tiled(int layer, Ground ground) {
    vec3 at = ground.place * u_tints[layer].w;
    vec3 weights = ground.normal * ground.normal;
    weights *= weights;
    vec3 color = texture(u_textures, vec3(at.z, -at.y, layer)).rgb * weights.x
               + texture(u_textures, vec3(at.x, at.z, layer)).rgb * weights.y
               + texture(u_textures, vec3(at.x, -at.y, layer)).rgb * weights.z;
    return decode(color / (weights.x + weights.y + weights.z)) * u_tints[layer].rgb;
}

// Uneven beds of rock, about 0. The thin ones fade before they can shimmer.
float beds(float at) {
    float thick = abs(fract(at * 0.37) - 0.5) - 0.25, thin = abs(fract(at) - 0.5) - 0.25;
    return thick + thin * max(1.0 - 2.0 * fwidth(at), 0.0);
}

// The colour, and how bumpy it is.
vec4 paint(Ground ground) {
    // Noise breaks the borders up, less near the shore, where bands are narrow. Hollows count as
    // higher and flatter, so snow and grass run into the gullies.
    float share = ground.height * u_to_share.x + u_to_share.y;
    float noise = ground.broad + ground.hollow * 0.6 + ground.fine;
    float steepness = sqrt(max(1.0 - ground.normal.y, 0.0));
    float band = share + 0.13 * noise * clamp(share * 4.0, 0.1, 1.0);
    float row = steepness * (1.0 - 0.3 * noise) * float(TABLE.y);
    vec2 at = vec2(band * u_to_column.x + u_to_column.y, row);
    ivec2 texel = ivec2(clamp(at, vec2(0.0), vec2(TABLE - 1)));

    vec4 entry = block(0, texel);
    vec3 color = entry.rgb * entry.rgb;
#if TEXTURED
    for (int i = 0; i < 8; ++i) {
        if ((TEXTURED >> i & 1) != 0) {
            color += block(2 + i / 4, texel)[i & 3] * tiled(i, ground);
        }
    }
#endif
    // Patches differ in hue as well as in brightness, as dry and lush ground do.
    vec3 patches = ground.broad * entry.a * vec3(1.0, 0.62, 0.4) + ground.fine * entry.a * 1.5;
#if !FLAT
    patches += beds(share * 34.0 + ground.broad * 0.9) * block(1, texel).x;
#endif
    return vec4(color + color * patches, entry.a * (0.5 + 1.6 * steepness));
}
