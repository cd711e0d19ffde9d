"""The line from a target back to the camera that circles it, and how it clears the land."""

import math

import numpy as np
from pyglm import glm

from ..checks import Doubles
from ..land.ground import Ground

MAX_CROSSINGS = 128  # of each set of grid lines: a longer boom tests every 2nd, 4th... line
EVEN_STEPS = np.linspace(0, 1, 17)[1:]
UNKNOWN_DEPTH = 1000.0  # world units
HEADROOM = 40  # cells


def backwards(heading: float, pitch: float) -> glm.dvec3:
    """The unit vector towards a camera that faces `heading` and looks down by `pitch`."""
    heading, pitch = math.radians(heading), math.radians(pitch)
    level = math.cos(pitch)
    return glm.dvec3(-math.sin(heading) * level, math.sin(pitch), math.cos(heading) * level)


def lowest_pitch(ground: Ground, target: glm.dvec3, heading: float, length: float) -> float:
    """The pitch above which a boom of that length touches no land.

    Along a line, land is straight between the edges of its triangles, so those are where it is
    tested. Samples that slid over the ground with the camera would make it tremble.
    """
    way = backwards(heading, 0)
    (west, north), (cell_x, cell_z) = ground.origin, ground.cell_size
    u, v = (target.x - west) / cell_x, (target.z - north) / cell_z
    du, dv = way.x * length / cell_x, way.z * length / cell_z
    stride = 2 ** max(0, math.ceil(math.log2(length / min(cell_x, cell_z) / MAX_CROSSINGS)))
    lines = (u, du), (v, dv), (u - v, du - dv)
    shares = np.concatenate([EVEN_STEPS, *(_crossings(a / stride, b / stride) for a, b in lines)])
    along = shares * length
    rise = ground.get_height(target.x + way.x * along, target.z + way.z * along)
    rise -= max(target.y, ground.get_height(target.x, target.z))
    # The boom clears a point by passing over it, or by standing too steep to reach it.
    return math.degrees(np.minimum(np.arctan2(rise, along), np.arccos(shares)).max())


def _crossings(start: float, change: float) -> Doubles:
    """The shares of `change`, clear of 0 and 1, at which a coordinate is a whole number."""
    low, high = sorted((start, start + change))
    shares = (np.arange(math.floor(low) + 1, math.ceil(high)) - start) / change
    return shares[(shares > 1e-4) & (shares < 1)]


def parallel_depth(
    ground: Ground | None, target: glm.dvec3, pitch: float, half_height: float
) -> tuple[float, float]:
    """How far before and beyond its target a view with parallel rays must run to hold the land."""
    if ground is None:
        return (max(UNKNOWN_DEPTH, 20 * half_height),) * 2
    low, high = ground.height_range
    # There is room for what stands on the land, and for a World's peaks beyond its stated range.
    spare = half_height + (high - low) / 2 + HEADROOM * max(ground.cell_size)
    slant = math.sin(math.radians(pitch))
    return (max(high - target.y, 0) + spare) / slant, (max(target.y - low, 0) + 4 * spare) / slant
