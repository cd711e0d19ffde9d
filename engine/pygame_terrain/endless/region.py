"""Rectangles of samples, on the grid of some level."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Region(NamedTuple):
    """Sample (i, j) of a `level` is sample `(i, j) * 2 ** level` of level 0, the true land."""

    level: int
    left: int
    top: int
    width: int
    depth: int

    @property
    def right(self) -> int:
        return self.left + self.width

    @property
    def bottom(self) -> int:
        return self.top + self.depth

    @property
    def shape(self) -> tuple[int, int]:
        return self.depth, self.width

    def padded(self, margin: int) -> "Region":
        level, left, top, width, depth = self
        return Region(level, left - margin, top - margin, width + 2 * margin, depth + 2 * margin)

    def overlap(self, other: "Region") -> "Region":
        left, top = max(self.left, other.left), max(self.top, other.top)
        right, bottom = min(self.right, other.right), min(self.bottom, other.bottom)
        return Region(self.level, left, top, max(right - left, 0), max(bottom - top, 0))

    def within(self, outer: "Region") -> tuple[slice, slice]:
        """The rows and columns that this region takes up in an array of `outer`."""
        top, left = self.top - outer.top, self.left - outer.left
        return slice(top, top + self.depth), slice(left, left + self.width)

    def blocks(self, side: int, shift: int = 0) -> Iterator["Region"]:
        """The squares of a fixed lattice, `side` samples apart, that this region touches."""
        for top in range(self.top - (self.top - shift) % side, self.bottom, side):
            for left in range(self.left - (self.left - shift) % side, self.right, side):
                yield Region(self.level, left, top, side, side)

    def pieces(self, side: int) -> Iterator["Region"]:
        """This region, cut evenly into parts of about `side` samples each way."""
        xs, zs = (
            [start + length * i // count for i in range(count + 1)]
            for start, length in ((self.left, self.width), (self.top, self.depth))
            for count in [max(1, round(length / side))]
        )
        for (top, bottom), (left, right) in product(pairwise(zs), pairwise(xs)):
            yield Region(self.level, left, top, right - left, bottom - top)

    def coordinates(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The x of each column, and the z of each row as a column, so that they broadcast."""
        x = np.arange(self.left, self.right, dtype=np.int64)
        return x, np.arange(self.top, self.bottom, dtype=np.int64)[:, None]
