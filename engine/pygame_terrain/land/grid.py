"""Heights placed in the world, with a pyramid of their bounds."""

from collections import deque
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Heights, Pair
from ..rect import NOWHERE, Rect, few
from .source import HeightSource

if TYPE_CHECKING:
    from ..water.layer import Water

LEAF = 8  # cells along the side of a leaf: the smallest square in the pyramid
FEW_SAMPLES = 10_000  # below this, the number of NumPy calls costs more than the samples do
JOURNAL = 1024  # writes that are remembered, for whoever keeps a copy of the heights
FEW_SQUARES = 9  # up to this many are merged faster without NumPy


class Subgrid(NamedTuple):
    """New heights for a rectangle of samples. On a World, NaN leaves a sample as it is."""

    rect: Rect
    heights: Heights


class Grid(HeightSource):
    """Sample `heights[z, x]` stands at `origin + (x, z) * cell_size`.

    A subclass may fill the array late. It sets `pending` until all of it is there, overrides
    `partial`, and assigns `pyramid`. The array is written in place, and never replaced.
    """

    endless = False

    def __init__(
        self, heights: Heights, cell_size: Pair, origin: Pair, water: "Water | None" = None
    ) -> None:
        depth, width = heights.shape
        self._heights, self.water = heights, water
        self.cell_size, self.origin, self.size = cell_size, origin, (width, depth)
        self.pending = False  # whether `partial` must be called before a height is read
        self.samples = Rect(0, 0, width, depth)
        self.bounds = Rect.sized(*origin, *self.extent)
        self._journal: deque[tuple[int, Rect]] = deque([(0, NOWHERE)], JOURNAL)
        # For one point at a time: NumPy's scalars are several times slower than floats.
        flat = heights.reshape(-1).data
        self.scalars = flat, *origin, *cell_size, width - 1.0, depth - 1.0, width

    def partial(self, rect: Rect) -> Heights:
        """The whole array, with at least this part of it up to date."""
        return self._heights

    def read(self, rect: Rect) -> Heights:
        return self.partial(rect)[rect.slices].copy()

    def check(self, x: float, z: float) -> None:
        """A map answers for every place: beyond its border, as for the nearest edge."""

    def check_all(self, x: NDArray[Any], z: NDArray[Any]) -> None:
        pass

    def cells(self, rows: NDArray[Any], columns: NDArray[Any]) -> Heights:
        """The whole array, with at least the corners of these cells up to date."""
        if self.pending and len(rows):
            first, last = (map(int, (pick(columns), pick(rows))) for pick in (np.min, np.max))
            self.partial(Rect(*first, *(cell + 2 for cell in last)))
        return self._heights

    @property
    def heights(self) -> Heights:
        """The whole array, up to date."""
        if self.pending:
            self.complete()
        return self._heights

    def complete(self) -> None:
        """Bring the whole array up to date."""
        self.partial(self.samples)

    @property
    def extent(self) -> Pair:
        width, depth = self.size
        return (width - 1) * self.cell_size[0], (depth - 1) * self.cell_size[1]

    @property
    def height_range(self) -> Pair:
        low, high = self.pyramid[-1][:, 0, 0].tolist()
        return low, high

    @property
    def reference(self) -> "Grid":
        return self

    @property
    def version(self) -> int:
        """Counts the writes."""
        return self._journal[-1][0]

    def written_since(self, version: int) -> list[Rect]:
        """A few rectangles that hold every sample written since then."""
        if version == self.version:
            return []
        journal = self._journal.copy()  # another thread may be writing
        if journal[0][0] > version:
            return [self.samples]
        rects = [journal[version - number - 1][1] for number in range(version, journal[-1][0])]
        return few(rects)

    def note_written(self, rect: Rect) -> None:
        self._journal.append((self.version + 1, rect))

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
        copy = Grid(self.heights.copy(), self.cell_size, self.origin, self.water)
        copy.pyramid = [level.copy() for level in self.pyramid]
        return copy

    def write(self, rect: Rect, values: Heights) -> None:
        """Change some heights, at a cost that follows their number."""
        pyramid = self.pyramid
        width, depth = self.size
        # A sample on the line between two squares belongs to both.
        top, left = max(rect.top - 1, 0) // LEAF, max(rect.left - 1, 0) // LEAF
        bottom = min(rect.bottom - 1, depth - 2) // LEAF + 1
        right = min(rect.right - 1, width - 2) // LEAF + 1
        leaves = Rect(left * LEAF, top * LEAF, right * LEAF + 1, bottom * LEAF + 1)
        heights = self.partial(leaves.overlap(self.samples))
        heights[rect.slices] = values
        pyramid[0][:, top:bottom, left:right] = _leaf_bounds(heights[leaves.slices])
        for fine, coarse in pairwise(pyramid):
            top, left, bottom, right = top // 2, left // 2, (bottom + 1) // 2, (right + 1) // 2
            if (bottom - top) * (right - left) > FEW_SQUARES:
                coarse[:, top:bottom, left:right] = _merge(
                    fine[:, 2 * top : 2 * bottom, 2 * left : 2 * right]
                )
            elif not _merge_few(fine, coarse, range(top, bottom), range(left, right)):
                break
        self.note_written(rect)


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
    below = fine[:, 2 * rows.start : 2 * rows.stop, 2 * columns.start : 2 * columns.stop]
    lows, highs = below.tolist()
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
