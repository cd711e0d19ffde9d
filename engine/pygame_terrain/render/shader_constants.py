"""The numbers that Python and the shaders must agree on. A shader gets those that it mentions.

Those that only props or biomes need come with them, from props/shader_constants.py and biomes.py.
"""

from ..gpu.programs import Constants
from ..land import zoning
from ..land.decal import MAX_DECALS
from ..land.layers import paint, texels
from ..land.style import MAX_BIOMES
from ..land.zoning import PaletteTable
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
from .props import block


def _bits(power_of_two: int) -> int:
    return power_of_two.bit_length() - 1


CONSTANTS: Constants = {
    # The land
    "MAX_CLIP_LEVELS": drawn_land.MAX_CLIP_LEVELS,
    "FADE_SAMPLES": float(drawn_land.FADE_SAMPLES),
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
    "MAX_CANOPIES": block.MAX_CANOPIES,
    "MAX_CANOPY_TURNS": 2 * block.MAX_CANOPIES,
    "MOST_COVER": block.MOST_COVER,
    "REGION_BITS": block.REGION_BITS,
    "MAX_CASCADES": block.MAX_CASCADES,
    "CASCADE_DEPTH": block.CASCADE_DEPTH,
    "SHADOW_FADE": block.SHADOW_FADE,
}
