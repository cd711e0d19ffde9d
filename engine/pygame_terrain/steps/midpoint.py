"""Midpoint displacement, by diamonds and squares."""

import math
from dataclasses import dataclass

import numpy as np

from .. import checks
from ..arrays import strips
from ..checks import Heights, Pair
from .protocol import StepContext

MARGIN = 6  # samples kept around the map at each level: halving spoils no more than these
CUBIC = (-3, -1 / 16), (-1, 9 / 16), (1, 9 / 16), (3, -1 / 16)


@dataclass(frozen=True)
class MidpointDisplacement:
    """Add diamond-square fractal land, at any size.

    `displacement` is the largest random offset at the coarsest level, where points are about
    half the map apart; left out, it suits the map's size. Each halving multiplies it by
    `roughness`: 0.4 is gentle, 0.6 rugged. A (first, last) pair also scales the levels linearly.
    """

    displacement: float | Pair | None = None
    roughness: float = 0.5

    def __post_init__(self) -> None:
        checks.settle(self, roughness=checks.number("roughness", self.roughness, 0, 1))
        if self.displacement is not None:
            given = checks.one_or_pair("displacement", self.displacement, checks.number)
            checks.settle(self, displacement=given)

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        depth, width = heights.shape
        levels = max(0, round(math.log2(max(depth, width) - 1)) - 1)
        given = 0.07 * 2 ** (levels + 1) if self.displacement is None else self.displacement
        amounts = np.linspace(*checks.pair("displacement", given, checks.number), levels + 1)
        grid = None
        for level, amount in enumerate(amounts * self.roughness ** np.arange(levels + 1)):
            spacing = 2 ** (levels - level)
            rows, columns = (math.ceil((n - 1) / spacing) + 1 + 2 * MARGIN for n in (depth, width))
            if grid is None:
                grid = np.zeros((rows, columns), np.float32)
            else:
                grid = _halve(grid)[MARGIN : MARGIN + rows, MARGIN : MARGIN + columns]
            # Displacing the old points too is what keeps them from standing out as creases.
            for part in strips(rows, columns):
                context.progress((1 + 3 * part.start / rows) / spacing**2 / 4)
                grid[part] += (2 * context.random(*grid[part].shape) - 1) * amount
        assert grid is not None
        heights += grid[MARGIN : MARGIN + depth, MARGIN : MARGIN + width]
        return heights


def _halve(coarse: Heights) -> Heights:
    """Twice the samples: first the squares' centres, then the diamonds'.

    Each new point is a cubic through the 4 x 4 around it; the mean of four would leave facets.
    """
    fine = np.zeros((2 * len(coarse) - 1, 2 * coarse.shape[1] - 1), np.float32)
    fine[::2, ::2] = coarse
    rows, columns = fine.shape

    def fill(z: int, x: int, turned: bool) -> None:
        target = fine[z : rows - 3 : 2, x : columns - 3 : 2]
        for part in strips(*target.shape):
            total = np.zeros(target[part].shape, np.float32)
            for a, along in CUBIC:
                for b, across in CUBIC:
                    dz, dx = ((a + b) // 2, (a - b) // 2) if turned else (a, b)
                    near = fine[z + dz :: 2, x + dx :: 2][part, : target.shape[1]]
                    total += near * np.float32(along * across)
            target[part] = total

    fill(3, 3, turned=False)
    fill(3, 4, turned=True)
    fill(4, 3, turned=True)
    return fine
