// Ground cover, looked up by height and steepness in the table that land/zoning.py makes.

#include "include/frame.glsl"
#include "land/biomes.glsl"

// Five blocks, one below another: the colour and mottle; the strata and the kind of grain; the colour
// under textures; and in the last two, the weights of the eight textures.
uniform sampler2DArray u_material_textures;

const float BORDER_NOISE = 0.13;  // how far noise moves a material's limits, in shares of the relief
const vec2 RAGGED = vec2(0.016, 0.045);  // and how far grain does: about half of the table's own blur
const float BEDS = 34.0;          // of rock, in the relief

struct Ground {
    vec3 position;
    vec3 across;  // to the next pixel
    vec3 down;
    vec3 normal;
    float height;
    float hollow;  // this and the two noises are about 0
    float broad;
    float fine;
};

struct Cover {
    vec3 color;
    float mottle;
    float strata;
    float grain;  // its kind
};

Cover mix_covers(Cover a, Cover b, float share) {
    vec2 style = mix(vec2(a.mottle, a.strata), vec2(b.mottle, b.strata), share);
    return Cover(mix(a.color, b.color, share), style.x, style.y, share > 0.5 ? b.grain : a.grain);
}

// A texel of sRGB that was multiplied by its alpha, as straight linear colour.
vec4 decode(vec4 texel) {
    return vec4(pow(texel.rgb / max(texel.a, 1e-4), vec3(2.2)), texel.a);
}

vec4 block(int number, ivec2 texel) {
    return texelFetch(u_palette, texel + ivec2(0, number * TABLE.y), 0);
}

// A material's texture, laid on along all three axes.
vec4 triplanar(int layer, Ground ground) {
    vec3 scale = vec3(1.0, -1.0, 1.0) * texture_tints[layer].w;
    vec3 at = ground.position * scale + texture_origins[layer].xyz;
    vec3 a = ground.across * scale, d = ground.down * scale;
    vec3 weights = ground.normal * ground.normal;
    weights *= weights;
    vec4 texel = textureGrad(u_material_textures, vec3(at.zy, layer), a.zy, d.zy) * weights.x
               + textureGrad(u_material_textures, vec3(at.xz, layer), a.xz, d.xz) * weights.y
               + textureGrad(u_material_textures, vec3(at.xy, layer), a.xy, d.xy) * weights.z;
    return decode(texel / (weights.x + weights.y + weights.z)) * vec4(texture_tints[layer].rgb, 1.0);
}

float relief_share(Ground ground) {
    return ground.height * to_share.x + to_share.y;
}

float steepness(Ground ground) {
    return sqrt(max(1.0 - ground.normal.y, 0.0));
}

// By the table of one region: the Look's own, or a biome's.
// `ragged`, from -1 to 1, is how far grain moves the materials' limits of height and of slope.
Cover region_cover(int region, Ground ground, vec2 ragged) {
    // Noise breaks the borders up, less near the shore, where bands are narrow. Hollows count as
    // higher and flatter, so snow and grass run into the gullies.
    float share = relief_share(ground), noise = ground.broad + ground.hollow * 0.6 + ground.fine;
    float band = share + (BORDER_NOISE * noise + RAGGED.x * ragged.x) * clamp(share * 4.0, 0.1, 1.0);
    float row = (steepness(ground) * (1.0 - 0.3 * noise) - RAGGED.y * ragged.y) * float(TABLE.y);
    vec2 columns = region == 0 ? to_column : biome_columns[max(region - 1, 0)].xy;
    vec2 at = vec2(band * columns.x + columns.y, row);
    ivec2 texel = ivec2(clamp(at, vec2(0.0), vec2(TABLE - 1)));
    texel.y += region * TABLE_BLOCKS * TABLE.y;

    vec4 entry = block(0, texel), more = block(1, texel);
    vec3 color = entry.rgb * entry.rgb;
#if TEXTURED  // a bit for each texture of the palettes
    vec3 under = block(2, texel).rgb;
    for (int i = 0, layer = 0; i < 8; ++i) {
        if ((TEXTURED >> i & 1) != 0) {
            vec4 over = triplanar(layer++, ground);
            color += block(3 + i / 4, texel)[i & 3] * mix(under * under, over.rgb, over.a);
        }
    }
#endif
    return Cover(color, entry.a, more.x, round(more.y * 255.0));
}

Cover palette_cover(Ground ground, vec2 ragged) {
#if BIOMES
    float shares[BIOMES + 1] = region_shares(ground.position.xz);
    float so_far = 0.0;
    Cover cover = Cover(vec3(0.0), 0.0, 0.0, 0.0);
    for (int region = 0; region <= BIOMES; ++region) {
        if (shares[region] > 0.0) {  // away from a border, that is one of them
            so_far += shares[region];
            cover = mix_covers(cover, region_cover(region, ground, ragged), shares[region] / so_far);
        }
    }
    return cover;
#else
    return region_cover(0, ground, ragged);
#endif
}

Cover palette_cover(Ground ground) {
    return palette_cover(ground, vec2(0.0));
}

// Uneven beds of rock, about 0. The thin ones fade before they can shimmer, as `per_pixel` grows.
float beds(float at, float per_pixel) {
    float thick = abs(fract(at * 0.37) - 0.5) - 0.25, thin = abs(fract(at) - 0.5) - 0.25;
    return thick + thin * max(1.0 - 2.0 * per_pixel, 0.0);
}

// The cover's colour with its patches and beds, and how bumpy it is.
vec4 weathered(Cover cover, Ground ground) {
    // Patches differ in hue as well as in brightness, as dry and lush ground do.
    vec3 patches = (ground.broad * vec3(1.0, 0.62, 0.4) + ground.fine * 1.5) * cover.mottle;
#if !FLAT
    float per_pixel = (abs(ground.across.y) + abs(ground.down.y)) * to_share.x * BEDS;
    patches += beds(relief_share(ground) * BEDS + ground.broad * 0.9, per_pixel) * cover.strata;
#endif
    return vec4(cover.color * (1.0 + patches), cover.mottle * (0.5 + 1.6 * steepness(ground)));
}
