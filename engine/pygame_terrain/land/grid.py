"""Heights placed in the world, with a pyramid of their bounds."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..checks import Heights, Pair

TILE = 8  # cells along the side of the smallest bounded square


@dataclass(eq=False)
class Grid:
    """Sample `heights[z, x]` stands at `origin + (x, z) * cell_size`."""

    heights: Heights
    cell_size: Pair
    origin: Pair

    @property
    def size(self) -> tuple[int, int]:
        return self.heights.shape[1], self.heights.shape[0]

    @property
    def extent(self) -> Pair:
        width, depth = self.size
        return (width - 1) * self.cell_size[0], (depth - 1) * self.cell_size[1]

    @property
    def height_range(self) -> Pair:
        low, high = self.pyramid[-1][:, 0, 0].tolist()
        return low, high

    @cached_property
    def pyramid(self) -> list[Heights]:
        """`[level][:, z, x]` is the (lowest, highest) point of a square `TILE << level` across.

        Rays skip with it and the renderer culls with it. The last level is a single square.
        """
        levels = [_tile_bounds(self.heights)]
        while levels[-1][0].size > 1:
            levels.append(_merge(levels[-1]))
        return levels

    def editable(self) -> "Grid":
        """A copy that can be written to, with its pyramid ready."""
        copy = Grid(self.heights.copy(), self.cell_size, self.origin)
        copy.pyramid = [level.copy() for level in self.pyramid]
        return copy

    def write(self, rows: slice, columns: slice, patch: Heights) -> None:
        """Change some heights, at a cost that follows their number."""
        pyramid = self.pyramid
        self.heights[rows, columns] = patch
        # A sample on the line between two squares belongs to both.
        top, left = max(rows.start - 1, 0) // TILE, max(columns.start - 1, 0) // TILE
        bottom, right = (rows.stop - 1) // TILE + 1, (columns.stop - 1) // TILE + 1
        pyramid[0][:, top:bottom, left:right] = _tile_bounds(
            self.heights[top * TILE : bottom * TILE + 1, left * TILE : right * TILE + 1]
        )
        for fine, coarse in pairwise(pyramid):
            top, left, bottom, right = top // 2, left // 2, (bottom + 1) // 2, (right + 1) // 2
            coarse[:, top:bottom, left:right] = _merge(
                fine[:, 2 * top : 2 * bottom, 2 * left : 2 * right]
            )


def _tile_bounds(heights: Heights) -> Heights:
    def runs(values: Heights, pick: np.ufunc) -> Heights:
        result = values[:-1:TILE].copy()
        for offset in range(1, TILE + 1):
            rows = values[offset::TILE][: len(result)]
            pick(result[: len(rows)], rows, out=result[: len(rows)])
        return result

    return np.array([runs(runs(heights, pick).T, pick).T for pick in (np.minimum, np.maximum)])


def _merge(bounds: Heights) -> Heights:
    """The bounds of each two by two squares."""
    merged = bounds[:, ::2, ::2].copy()
    for z, x in (0, 1), (1, 0), (1, 1):
        part = bounds[:, z::2, x::2]
        low, high = merged[:, : part.shape[1], : part.shape[2]]
        np.minimum(low, part[0], out=low)
        np.maximum(high, part[1], out=high)
    return merged
