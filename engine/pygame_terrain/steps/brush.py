"""Blending steps in under a soft disc."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..checks import Heights, Pair
from .protocol import Step


@dataclass(frozen=True)
class Brush:
    """A soft disc at (`x`, `z`), in world units.

    At distance d from its centre the land moves `strength * (1 + cos(pi * d / radius)) / 2` of
    the way to what the steps would make of the whole map. `strength` is 0 to 1.
    """

    x: float
    z: float
    radius: float
    strength: float = 1.0

    def __post_init__(self) -> None:
        checks.settle(
            self,
            x=checks.number("x", self.x),
            z=checks.number("z", self.z),
            radius=checks.positive("radius", self.radius),
            strength=checks.number("strength", self.strength, 0, 1),
        )


def blend(
    brush: Brush,
    heights: Heights,
    cell_size: Pair,
    origin: Pair,
    steps: Sequence[Step],
    run: Callable[[Heights], Heights],
) -> tuple[slice, slice, Heights]:
    """The rows and columns under the brush, and their new heights. `run` runs the steps."""
    if not isinstance(brush, Brush):
        raise TypeError(f"brush must be a Brush(x, z, radius), not {brush!r}")
    depth, width = heights.shape
    columns, dx = _under(brush.x - origin[0], brush.radius, cell_size[0], width)
    rows, dz = _under(brush.z - origin[1], brush.radius, cell_size[1], depth)
    before = heights[rows, columns]
    if before.size == 0:
        return rows, columns, before

    reaches = (getattr(step, "reach", None) for step in steps)
    reach = sum(checks.MAX_SIZE if r is None else checks.whole("reach", r, 0) for r in reaches)
    z, x = _around(rows, reach, depth), _around(columns, reach, width)
    window = heights if (len(z), len(x)) == heights.shape else heights[np.ix_(z, x)]
    result = run(window)
    if result.shape != window.shape:
        raise ValueError("a brush cannot blend in a step that changes the map's size")
    after = result[np.searchsorted(z, rows.start) :, np.searchsorted(x, columns.start) :]

    distance = np.minimum(np.hypot(dx, dz[:, None]), 1)
    weight = brush.strength * (1 + np.cos(np.pi * distance)) / 2
    change = after[: len(dz), : len(dx)].astype(float) - before
    return rows, columns, (before + weight * change).astype(np.float32)


def _under(centre: float, radius: float, cell: float, count: int) -> tuple[slice, checks.Doubles]:
    """The samples of one axis under the disc, and their offsets in radii."""
    start = min(max(math.ceil((centre - radius) / cell), 0), count)
    stop = min(max(math.floor((centre + radius) / cell) + 1, start), count)
    return slice(start, stop), (np.arange(start, stop) * cell - centre) / radius


def _around(part: slice, reach: int, count: int) -> NDArray[np.intp]:
    """The indices within `reach` of `part`, wrapping round, in rising order.

    Cutting out only the middle keeps the map's real borders at the window's borders, so every
    edge mode gives what it gives on the whole map.
    """
    reach = min(max(reach, 1), count)
    return np.unique(np.arange(part.start - reach, part.stop + reach) % count)
