// Paints each material over the last, where the height and the slope are its own.

uniform vec4 u_limits[MATERIALS];  // lowest and highest height; least and most 1 - normal.y
uniform vec4 u_tints[MATERIALS];   // colour and mottle
uniform float u_strata[MATERIALS];
uniform float u_repeats[MATERIALS];
uniform float u_shore;   // the height that materials call 0
uniform float u_relief;  // the span of heights
uniform sampler2DArray u_textures;

struct Ground {
    vec3 place;  // from the north-west corner
    vec3 normal;
    float height;
    float hollow;  // the rest are about 0
    float broad;
    float fine;
};

vec3 decode(vec3 srgb) {
    return pow(srgb, vec3(2.2));
}

vec3 tiled(int layer, Ground ground) {
    vec3 at = ground.place * u_repeats[layer];
    vec3 weights = ground.normal * ground.normal;
    weights *= weights;
    vec3 color = texture(u_textures, vec3(at.z, -at.y, layer)).rgb * weights.x
               + texture(u_textures, vec3(at.x, at.z, layer)).rgb * weights.y
               + texture(u_textures, vec3(at.x, -at.y, layer)).rgb * weights.z;
    return decode(color / (weights.x + weights.y + weights.z));
}

// Uneven layers of rock, about 0, that fade before they are thin enough to shimmer.
float layers(float at) {
    float thick = abs(fract(at * 0.37) - 0.5) - 0.25, thin = abs(fract(at) - 0.5) - 0.25;
    return thick + clamp(thin * 3.0, -0.2, 0.2) * max(1.0 - 2.0 * fwidth(at), 0.0);
}

// The colour, and how bumpy it is.
vec4 paint(Ground ground) {
    // Noise breaks the borders up: not near the shore, where a band is narrow. Hollows count as
    // higher and flatter, so snow and grass run into the gullies.
    float above = clamp((ground.height - u_shore) / u_relief * 4.0, 0.1, 1.0);
    float noise = ground.broad * 0.13 + ground.fine * 0.11 + ground.hollow * 0.06;
    float height = ground.height + noise * above * u_relief;
    float tilt = 1.0 - ground.normal.y;
    tilt *= 1.0 + ground.fine * 0.9 - ground.broad * 0.35 - ground.hollow * 0.4;
    tilt = clamp(tilt, 0.0, 1.0);
    float by_height = (FLAT != 0 ? 1e4 : 22.0) / (u_relief * above);
    float by_tilt = (FLAT != 0 ? 1e4 : 2.2) / (tilt + 0.01);

    vec4 tint = vec4(0.0);
    float strata = 0.0;
    for (int i = 0; i < MATERIALS; ++i) {
        vec4 limits = u_limits[i], own = u_tints[i];
        float inside = min(min(height - limits.x, limits.y - height) * by_height,
                           min(tilt - limits.z, limits.w - tilt) * by_tilt);
        float share = i == 0 ? 1.0 : clamp(inside + 0.5, 0.0, 1.0);
        if ((TEXTURED >> i & 1) != 0) {
            own.rgb *= tiled(i, ground);
        }
        tint = mix(tint, own, share);
        strata = mix(strata, u_strata[i], share);
    }
    float bands = FLAT != 0 ? 0.0 : layers(ground.height / u_relief * 34.0 + ground.broad * 0.9);
    // Patches differ in hue as well as in brightness, as dry and lush ground do.
    vec3 patches = ground.broad * vec3(1.0, 0.62, 0.4) + ground.fine * 1.5;
    vec3 color = tint.rgb * (1.0 + patches * tint.a + bands * strata * vec3(0.9, 1.15, 1.3));
    return vec4(color, tint.a * (0.7 + 2.5 * tilt));
}
