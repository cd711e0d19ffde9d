"""Where water meets land. A dry sample is never lower than the water next to it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import smoothstep
from ..checks import Heights
from .layer import SURFACE

BANK = 2  # samples beside the water that steps for the whole land leave alone
FADE = 8  # samples beyond those, over which they fade in
SHELTER = BANK + FADE


def widest(values: NDArray[Any], pick: np.ufunc = np.fmax) -> NDArray[Any]:
    """The greatest of each sample and its eight neighbours, leaving out NaN. Or another `pick`."""
    return _along(_along(values, pick, 0), pick, 1)


def _along(values: NDArray[Any], pick: np.ufunc, axis: int) -> NDArray[Any]:
    result = values.copy()
    old, new = values.swapaxes(0, axis), result.swapaxes(0, axis)
    pick(new[1:], old[:-1], out=new[1:])
    pick(new[:-1], old[1:], out=new[:-1])
    return result


def raise_banks(heights: Heights, water: Heights, sea_level: float) -> None:
    """Lift each dry sample to the highest water next to it. The sea's bed is left as it is."""
    surface = water[SURFACE]
    beside = widest(surface)
    low = (heights < beside) & np.isnan(surface) & ((heights >= sea_level) | (beside > sea_level))
    np.copyto(heights, beside, where=low)


def carried_on(surface: Heights, rings: int) -> Heights:
    """The surface, carried on for `rings` samples into the land. A lake's stays exactly level."""
    for _ in range(rings):
        middle = (widest(surface) + widest(surface, np.fmin)) / 2
        surface = np.where(np.isnan(surface), middle, surface)
    return surface


def distances(wet: NDArray[np.bool_], most: int) -> NDArray[np.uint8]:
    """Samples to the nearest water, up to `most`. They grow in octagons, which are nearly round."""
    near, result = wet, (~wet).astype(np.uint8)
    for ring in range(1, most):
        down = _along(near, np.maximum, 0)
        near = _along(down, np.maximum, 1) if ring % 2 else down | _along(near, np.maximum, 1)
        result += ~near
    return result


def shelter(wet: NDArray[np.bool_], level: int = 0) -> NDArray[np.uint8]:
    """How much of its height each sample keeps through a step: from 255, by the water, to 0."""
    return np.asarray(keeps(level)[distances(wet, shelter_reach(level))])


def keeps(level: int) -> NDArray[np.uint8]:
    """The same, by the samples of a level to the nearest water, from 0 to SHELTER."""
    shares = 255.5 * smoothstep((SHELTER - (np.arange(SHELTER + 1) << level)) / FADE)
    shares[:2], shares[shelter_reach(level) :] = 255, 0
    return np.asarray(shares.astype(np.uint8))


def shelter_reach(level: int) -> int:
    """The margin that `shelter` needs, in samples of a level."""
    return max(SHELTER >> level, 2)
