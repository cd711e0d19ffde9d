"""Questions about water, for any land. Dry land answers without loading the code for rivers."""

import math

import numpy as np
from numpy.typing import NDArray

from ...checks import Doubles, Heights
from ...rect import Rect
from .. import triangles
from ..worlds.endless_grid import Land


def level_at(land: Land, sea_level: float | None, x: float, z: float) -> float:
    """`levels_at` for one point, in floats, which are many times faster."""
    height, level = triangles.plane_at(land, x, z)[0], math.nan
    if land.water is not None:
        from . import water

        level = water.surface_at(land, x, z)
    if sea_level is not None and not level > sea_level:
        level = sea_level
    return level if level > height else math.nan


def levels_at(land: Land, sea_level: float | None, x: Doubles, z: Doubles) -> Doubles:
    """The height of the highest surface at world points, or NaN where they are dry."""
    heights, levels = triangles.heights_at(land, x, z), np.full(x.shape, np.nan)
    if land.water is not None:
        from . import water

        levels = water.surfaces_at(land, x, z)
    levels = np.fmax(levels, np.nan if sea_level is None else sea_level)
    return np.where(levels > heights, levels, np.nan)


def currents_at(land: Land, x: Doubles, z: Doubles) -> Doubles:
    """The current at world points, with shape `(*x.shape, 2)`."""
    levels = levels_at(land, None, x, z) if x.ndim else level_at(land, None, float(x), float(z))
    is_dry = np.isnan(levels)[..., None]
    if is_dry.all():
        return np.zeros((*x.shape, 2))
    from . import water

    return np.where(is_dry, 0, water.currents_at(land, x, z))


def on_beach(land: Land, x: Doubles, z: Doubles) -> NDArray[np.bool_]:
    """Whether world points are in a river or a lake, or on its shore."""
    if land.water is None:
        return np.zeros(x.shape, bool)
    from . import water

    if not x.ndim and not water.is_near(land, float(x), float(z)):
        return np.zeros((), bool)
    return water.beach_at(land, x, z) > 0.5


def depths(land: Land, sea_level: float | None, rect: Rect, heights: Heights) -> Doubles:
    """At some samples, whose heights are given. 0 where they are dry."""
    levels = np.full(rect.shape, -np.inf if sea_level is None else sea_level)
    if land.water is not None:
        from . import water

        levels = np.fmax(levels, water.read(land, rect)[0])
    return np.asarray(np.maximum(levels - heights, 0))
