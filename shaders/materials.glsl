// Ground cover, looked up by height and steepness in the table that land/materials.py makes.

uniform sampler2D u_table;
uniform vec2 u_to_column;  // from a share of the relief
uniform sampler2DArray u_textures;
uniform vec4 u_tints[8];  // for textured materials: colour, and repeats to a world unit

const ivec2 TABLE = ivec2(1024, 128);

struct Ground {
    vec3 place;
    vec3 normal;
    float share;   // of the relief, from the shore up
    float hollow;  // this and the two noises are about 0
    float broad;
    float fine;
};

vec3 decode(vec3 srgb) {
    return pow(srgb, vec3(2.2));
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
    float noise = ground.broad * 0.13 + ground.fine * 0.11 + ground.hollow * 0.07;
    float share = ground.share + noise * clamp(ground.share * 4.0, 0.1, 1.0);
    float steepness = sqrt(max(1.0 - ground.normal.y, 0.0));
    steepness *= 1.0 + ground.fine * 0.45 - ground.broad * 0.2 - ground.hollow * 0.25;
    vec2 at = vec2(share * u_to_column.x + u_to_column.y, steepness * float(TABLE.y));
    ivec2 texel = ivec2(clamp(at, vec2(0.0), vec2(TABLE - 1)));

    vec4 entry = texelFetch(u_table, texel, 0);
    vec3 color = entry.rgb * entry.rgb;
    for (int i = 0; i < 8; ++i) {
        if ((TEXTURED >> i & 1) != 0) {
            float weight = texelFetch(u_table, texel + ivec2(0, TABLE.y * (1 + i / 4)), 0)[i & 3];
            color += weight * tiled(i, ground);
        }
    }
    float sixteenths = entry.a * (255.0 / 16.0) + 0.01;  // mottle, then strata: four bits each
    float mottle = floor(sixteenths) / 15.0, strata = FLAT != 0 ? 0.0 : fract(sixteenths);

    // Patches differ in hue as well as in brightness, as dry and lush ground do.
    vec3 patches = ground.broad * vec3(1.0, 0.62, 0.4) + ground.fine * 1.5;
    float bands = beds(ground.share * 34.0 + ground.broad * 0.9) * strata;
    return vec4(color * (1.0 + patches * mottle + bands), mottle * (0.5 + 1.6 * steepness));
}
