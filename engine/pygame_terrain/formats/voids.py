"""Filling the holes in survey data."""

import numpy as np
from numpy.typing import NDArray

from ..checks import Heights

RELAXATIONS = 24


def fill(heights: Heights, void: NDArray[np.bool_]) -> None:
    """Stretch a smooth skin over the voids, in place: each tends to the mean of its neighbours.

    A half-size map is filled first and gives the first guess, so a wide hole settles as fast as a
    narrow one. Only means are taken, so nothing rises above or sinks below the known land.
    """
    if not void.any():
        return
    depth, width = heights.shape
    heights[void] = 0
    counts = _pool(~void)
    coarse = _pool(heights)
    coarse /= np.maximum(counts, 1)
    fill(coarse, counts == 0)

    z, x = void.nonzero()
    heights[z, x] = coarse[z // 2, x // 2]
    flat, here = heights.reshape(-1), z * width + x
    north, south = here - width * (z > 0), here + width * (z < depth - 1)
    west, east = here - (x > 0), here + (x < width - 1)
    for _ in range(RELAXATIONS):
        mean = ((flat[north] + flat[south]) + (flat[west] + flat[east])) / 4
        flat[here] += 0.9 * (mean - flat[here])  # a whole step would keep a checkerboard for ever


def _pool(values: Heights | NDArray[np.bool_]) -> Heights:
    """The sum of each two by two samples."""
    total = values[::2, ::2].astype(np.float32, order="C")
    for z, x in (0, 1), (1, 0), (1, 1):
        part = values[z::2, x::2]
        total[: part.shape[0], : part.shape[1]] += part
    return total
