"""The numbers that Python and the shaders must agree on. A shader gets those that it mentions."""

import math

from ..gpu.programs import Constants
from ..land import borders, value_noise, zoning
from ..land.decal import MAX_DECALS
from ..land.layers import paint, texels
from ..land.style import MAX_BIOMES
from ..land.zoning import PaletteTable
from ..things import anatomy, species
from . import (
    atlas,
    atmosphere,
    decals,
    drawn_land,
    grain,
    inland,
    layer_textures,
    level_of_detail,
    lights,
    palette,
    sky,
    water,
)
from .props import (
    canopy,
    clearings,
    crowd,
    data_texture,
    distances,
    drawn_foliage,
    image,
    impostor,
    kinds,
    picking,
    placing,
    shadow_map,
    shadow_pass,
)
from .streaming import windows


def _bits(power_of_two: int) -> int:
    return power_of_two.bit_length() - 1


CONSTANTS: Constants = {
    # The land
    "MAX_CLIP_LEVELS": drawn_land.MAX_CLIP_LEVELS,
    "FADE_SAMPLES": float(windows.FADE_SAMPLES),
    "MORPH_START": level_of_detail.MORPH_START,
    "ATLAS_QUADS": atlas.QUADS,
    "SQUARE": atlas.SQUARE,
    "SQUARES": atlas.SQUARES,
    "GRAIN_OF_ROCK": grain.KINDS.index("rock") + 1.0,
    "GRAIN_OF_SOIL": grain.KINDS.index("soil") + 1.0,
    "OVERLAY_PIXELS": grain.OVERLAY_PIXELS,
    "TABLE": (PaletteTable.COLUMNS, PaletteTable.ROWS),
    "MAX_TEXTURES": palette.MAX_TEXTURES,
    # Biomes
    "TABLE_BLOCKS": palette.BLOCKS,
    "MAX_BIOMES": MAX_BIOMES,
    "RAGGEDNESS": borders.RAGGEDNESS,
    "BORDER_NOISE_GAIN": borders.NOISE_GAIN,
    "BORDER_NOISE_SIDE": float(value_noise.SIDE),
    # Decals
    "MAX_DECALS": MAX_DECALS,
    "DECAL_MARGIN": float(decals.MARGIN),
    # Layers
    "MAX_PAINTS": paint.MAX_INDEX,
    "PAGE_CELLS": texels.PAGE_CELLS,
    "PAGE_CELL_BITS": _bits(texels.PAGE_CELLS),
    "PAGE_TEXELS": texels.PAGE,
    "PAGE_TEXEL_BITS": _bits(texels.PAGE),
    "NEAR_PAINT_BITS": _bits(layer_textures.NEAR_PAINT.columns),
    "FAR_PAINT_BITS": _bits(layer_textures.FAR_PAINT.columns),
    "HOLES_BITS": _bits(layer_textures.HOLES.columns),
    # Sky and water
    "SKY_QUADS": float(sky.QUADS),
    "LOWEST_SKY": sky.LOWEST_SKY,
    "LEAST_RISE": atmosphere.LEAST_RISE,
    "RIPPLE_REPEATS": water.RIPPLE_REPEATS,
    "NEARNESS_STEP": inland.NEARNESS_STEP,
    "FARTHEST_WATER": inland.FARTHEST,
    "SAND_FADE": zoning.SAND_FADE,
    "FASTEST": inland.FASTEST,
    "STEEPEST": inland.STEEPEST,
    "CAUSTIC_CELLS": float(water.CAUSTIC_CELLS),
    # Props and plants
    "MAX_LIGHTS": lights.MAX_LIGHTS,
    "RECORD_ROW_BITS": _bits(data_texture.PAGE),
    "MAX_KINDS": kinds.MAX_KINDS,
    "MAX_CANOPIES": canopy.KINDS,
    "MAX_CANOPY_TURNS": 2 * canopy.KINDS,
    "MOST_COVER": clearings.MOST_COVER,
    "REGION_BITS": canopy.REGION_BITS,
    "PLACED_TEXELS": placing.TEXELS,
    "MAX_CASCADES": shadow_map.MAX_CASCADES,
    "CASCADE_DEPTH": shadow_map.DEPTH,
    "SHADOW_FADE": shadow_pass.FADE,
    "CROSS_FADE": crowd.CROSS_FADE,
    "MESH_TEXELS": crowd.MESH_TEXELS,
    "SMALLEST_LEVEL": float(image.SMALLEST_LEVEL),
    "AZIMUTHS": impostor.AZIMUTHS,
    "ELEVATIONS": impostor.ELEVATIONS,
    "ELEVATION_STEP": math.radians(impostor.ELEVATION_STEP),
    "OUTLINE": impostor.OUTLINE,
    "FOOTPRINT": picking.FOOTPRINT,
    "MAX_LEAN": picking.MAX_LEAN,
    "OVERHEAD": picking.OVERHEAD,
    "SINK": picking.SINK,
    "FOOT_ZONE": anatomy.FOOT_ZONE,
    "CLEARING": species.PAINTED,
    "DENSE": distances.DENSE,
    "FAR_GROWTH": drawn_foliage.FAR_GROWTH,
}
