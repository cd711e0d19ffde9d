"""The numbers that Python and the shaders of props and plants must agree on."""

import math

from ...gpu.programs import Constants
from ...things import anatomy, species
from . import (
    crowd,
    data_texture,
    distances,
    drawn_foliage,
    image,
    impostor,
    kinds,
    picking,
    placing,
)

CONSTANTS: Constants = {
    "RECORD_ROW_BITS": data_texture.PAGE.bit_length() - 1,
    "MAX_KINDS": kinds.MAX_KINDS,
    "PLACED_TEXELS": placing.TEXELS,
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
