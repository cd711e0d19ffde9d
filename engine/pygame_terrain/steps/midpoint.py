"""Midpoint displacement, by diamonds and squares."""

import math
from dataclasses import dataclass

import numpy as np

from .. import checks, hashing, parallel
from ..arrays import strips
from ..checks import Doubles, Heights, Pair, Progress
from ..endless.fields import Field, parent
from ..endless.stages import Added, Stage
from ..progress import between, share
from ..rect import Rect
from .protocol import StepContext

# Samples of margin at each level, which is as far in as the border affects a subdivision.
MARGIN = 6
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
        amounts = self._amounts(max(depth, width) - 1)
        grid = None
        for level, amount in enumerate(amounts):
            spacing = 2 ** (len(amounts) - 1 - level)
            progress = between(context.progress, 1 / spacing**2 / 4, 1 / spacing**2)
            rows, columns = (math.ceil((n - 1) / spacing) + 1 + 2 * MARGIN for n in (depth, width))
            if grid is None:
                grid = np.zeros((rows, columns), np.float32)
            else:
                grid = _halve(grid, share(progress, 0, 2))
                grid = grid[MARGIN : MARGIN + rows, MARGIN : MARGIN + columns]
            # Displacing the old points too is what keeps them from standing out as creases.
            for part in strips(rows, columns):
                progress((1 + part.start / rows) / 2)
                grid[part] += (2 * context.random(*grid[part].shape) - 1) * amount
        assert grid is not None
        heights += grid[MARGIN : MARGIN + depth, MARGIN : MARGIN + width]
        return heights

    def _endless(self, below: Stage, stream: str) -> Stage:
        amounts = self._amounts(below.span)[::-1]  # by level
        coarsest = len(amounts) - 1

        def make(region: Rect, progress: Progress) -> Heights:
            level, stride = min(region.level, coarsest), 1 << max(region.level - coarsest, 0)
            x, z = region.coordinates()
            bits = hashing.bits(stream, level, z * stride, x * stride)
            heights = np.array((2 * hashing.uniform(bits) - 1) * amounts[level], np.float32)
            if level < coarsest:
                above = parent(region).padded(MARGIN // 2)
                fine = _halve(field.read(above, progress), lambda fraction: None)
                heights += fine[region.within(above.scaled(2))]
            return heights

        field = Field((repr(self), stream, below.span), make)
        return Added(below, field, self, stream)

    def _amounts(self, side: int) -> Doubles:
        """The largest offset at each halving, from the coarsest."""
        halvings = max(0, round(math.log2(side)) - 1)
        given = 0.07 * 2 ** (halvings + 1) if self.displacement is None else self.displacement
        amounts = np.linspace(*checks.pair("displacement", given, checks.number), halvings + 1)
        return np.asarray(amounts * self.roughness ** np.arange(halvings + 1))


def _halve(coarse: Heights, progress: Progress) -> Heights:
    """Subdivide the grid: fill in the squares' centres, and then the diamonds'.

    Each new point is a cubic through the 4 x 4 around it; the mean of four would leave facets.
    """
    fine = np.zeros((2 * len(coarse) - 1, 2 * coarse.shape[1] - 1), np.float32)
    fine[::2, ::2] = coarse
    rows, columns = fine.shape

    def fill(z: int, x: int, turned: bool, progress: Progress) -> None:
        target = fine[z : rows - 3 : 2, x : columns - 3 : 2]

        def fill_strip(part: slice, progress: Progress) -> None:
            total = np.zeros(target[part].shape, np.float32)
            for a, along in CUBIC:
                for b, across in CUBIC:
                    dz, dx = ((a + b) // 2, (a - b) // 2) if turned else (a, b)
                    near = fine[z + dz :: 2, x + dx :: 2][part, : target.shape[1]]
                    total += near * np.float32(along * across)
            target[part] = total

        parallel.each(fill_strip, strips(*target.shape), progress)

    for index, (z, x) in enumerate([(3, 3), (3, 4), (4, 3)]):
        fill(z, x, x != z, share(progress, index, 3))
    return fine
