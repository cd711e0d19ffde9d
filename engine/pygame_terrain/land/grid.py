"""Heights placed in the world, with a pyramid of their bounds."""

from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Heights, Pair

LEAF = 8  # cells along the side of a leaf: the smallest square in the pyramid
FEW_SAMPLES = 10_000  # below this, the number of NumPy calls costs more than the samples do
FEW_SQUARES = 9  # up to this many are merged faster without NumPy


class Subgrid(NamedTuple):
    """Heights for a rectangle of samples. On a World, the slices count from its origin."""

    rows: slice
    columns: slice
    heights: Heights

    def within(self, rows: slice, columns: slice) -> tuple[slice, slice]:
        """Where these samples of the land lie in `heights`."""
        top, left = self.rows.start, self.columns.start
        return (
            slice(rows.start - top, rows.stop - top),
            slice(columns.start - left, columns.stop - left),
        )


class Grid:
    """Sample `heights[z, x]` stands at `origin + (x, z) * cell_size`.

    A subclass may fill the array late. It sets `pending` until all of it is there, overrides
    `partial`, and assigns `pyramid`. The array is written in place, and never replaced.
    """

    def __init__(self, heights: Heights, cell_size: Pair, origin: Pair) -> None:
        depth, width = heights.shape
        self._heights = heights
        self.cell_size, self.origin, self.size = cell_size, origin, (width, depth)
        self.pending = False  # whether `partial` must be called before a height is read
        self.version = 0  # counts the writes
        # For one point at a time: NumPy's scalars are several times slower than floats.
        self.scalars = (
            heights.reshape(-1).data,
            *origin,
            *cell_size,
            width - 1.0,
            depth - 1.0,
            width,
        )

    def partial(self, rows: slice, columns: slice) -> Heights:
        """The whole array, with at least this part up to date. The slices lie within it."""
        return self._heights

    def cells(self, rows: NDArray[Any], columns: NDArray[Any]) -> Heights:
        """The whole array, with at least the corners of these cells up to date."""
        if self.pending and len(rows):
            self.partial(*(slice(int(at.min()), int(at.max()) + 2) for at in (rows, columns)))
        return self._heights

    @property
    def heights(self) -> Heights:
        """The whole array, up to date."""
        if self.pending:
            self.complete()
        return self._heights

    def complete(self) -> None:
        """Bring the whole array up to date."""
        width, depth = self.size
        self.partial(slice(0, depth), slice(0, width))

    @property
    def extent(self) -> Pair:
        width, depth = self.size
        return (width - 1) * self.cell_size[0], (depth - 1) * self.cell_size[1]

    @property
    def height_range(self) -> Pair:
        low, high = self.pyramid[-1][:, 0, 0].tolist()
        return low, high

    @property
    def nbytes(self) -> int:
        return self._heights.nbytes

    @cached_property
    def pyramid(self) -> list[Heights]:
        """`[level][:, z, x]` is the (lowest, highest) point of a square `LEAF << level` across.

        Rays skip with it and the renderer culls with it. The last level is a single square.
        """
        return build_pyramid(_leaf_bounds(self.heights))

    def editable(self) -> "Grid":
        """A copy that can be written to, with its pyramid ready."""
        copy = Grid(self.heights.copy(), self.cell_size, self.origin)
        copy.pyramid = [level.copy() for level in self.pyramid]
        return copy

    def write(self, rows: slice, columns: slice, values: Heights) -> None:
        """Change some heights, at a cost that follows their number."""
        pyramid = self.pyramid
        width, depth = self.size
        # A sample on the line between two squares belongs to both.
        top, left = max(rows.start - 1, 0) // LEAF, max(columns.start - 1, 0) // LEAF
        bottom = min(rows.stop - 1, depth - 2) // LEAF + 1
        right = min(columns.stop - 1, width - 2) // LEAF + 1
        squares = (
            slice(top * LEAF, min(bottom * LEAF + 1, depth)),
            slice(left * LEAF, min(right * LEAF + 1, width)),
        )
        heights = self.partial(*squares)
        heights[rows, columns] = values
        self.version += 1
        pyramid[0][:, top:bottom, left:right] = _leaf_bounds(heights[squares])
        for fine, coarse in pairwise(pyramid):
            top, left, bottom, right = top // 2, left // 2, (bottom + 1) // 2, (right + 1) // 2
            if (bottom - top) * (right - left) > FEW_SQUARES:
                coarse[:, top:bottom, left:right] = _merge(
                    fine[:, 2 * top : 2 * bottom, 2 * left : 2 * right]
                )
            elif not _merge_few(fine, coarse, range(top, bottom), range(left, right)):
                break


def build_pyramid(bounds: Heights) -> list[Heights]:
    """Every level of `Grid.pyramid`, from the first: shape (2, rows, columns), for the leaves."""
    levels = [np.ascontiguousarray(bounds)]
    while levels[-1][0].size > 1:
        levels.append(_merge(levels[-1]))
    return levels


def _leaf_bounds(heights: Heights) -> Heights:
    def runs(values: Heights, pick: np.ufunc) -> Heights:
        if heights.size < FEW_SAMPLES:
            result: Heights = pick.reduceat(values, np.arange(0, len(values) - 1, LEAF))
            offsets = range(LEAF, LEAF + 1)
        else:
            result, offsets = values[:-1:LEAF].copy(), range(1, LEAF + 1)
        for offset in offsets:
            rows = values[offset::LEAF]
            part = result[: len(rows)]
            pick(part, rows, out=part)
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


def _merge_few(fine: Heights, coarse: Heights, rows: range, columns: range) -> bool:
    """`_merge` into some squares of `coarse`, one by one. Returns whether any has changed."""
    lows, highs = fine[
        :, 2 * rows.start : 2 * rows.stop, 2 * columns.start : 2 * columns.stop
    ].tolist()
    merged, changed = coarse.data, False
    for z in rows:
        north = 2 * (z - rows.start)
        south = min(north + 1, len(lows) - 1)
        for x in columns:
            pair = slice(2 * (x - columns.start), 2 * (x - columns.start) + 2)
            low = min(lows[north][pair] + lows[south][pair])
            high = max(highs[north][pair] + highs[south][pair])
            if merged[0, z, x] != low or merged[1, z, x] != high:
                merged[0, z, x], merged[1, z, x], changed = low, high, True
    return changed
