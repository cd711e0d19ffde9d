"""The one type of rectangle: of samples, of texels, of tiles, or in world units."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .arrays import strips

Coordinate: TypeAlias = Any  # a whole number on a grid, and a float in world units


class Rect(NamedTuple):
    """`top` is to the north. In whole numbers, `right` and `bottom` are one past the last.

    `level` is for a World's samples: sample (i, j) of a level is sample `(i, j) * 2 ** level` of
    level 0, which is the true land.
    """

    left: Coordinate
    top: Coordinate
    right: Coordinate
    bottom: Coordinate
    level: int = 0

    @staticmethod
    def sized(
        left: Coordinate, top: Coordinate, width: Coordinate, depth: Coordinate, level: int = 0
    ) -> "Rect":
        return Rect(left, top, left + width, top + depth, level)

    @staticmethod
    def enclosing(flags: NDArray[np.bool_]) -> "Rect":
        """The least one round all that is true in a 2D array."""
        rows, columns = flags.any(axis=1).tobytes(), flags.any(axis=0).tobytes()
        if 1 not in rows:
            return NOWHERE
        return Rect(columns.index(1), rows.index(1), columns.rindex(1) + 1, rows.rindex(1) + 1)

    @property
    def sides(self) -> tuple[Coordinate, Coordinate, Coordinate, Coordinate]:
        return self[:4]

    @property
    def width(self) -> Coordinate:
        return self.right - self.left

    @property
    def depth(self) -> Coordinate:
        return self.bottom - self.top

    @property
    def shape(self) -> tuple[Coordinate, Coordinate]:
        """Of an array that holds it."""
        return self.bottom - self.top, self.right - self.left

    @property
    def area(self) -> Coordinate:
        return (self.right - self.left) * (self.bottom - self.top)

    @property
    def is_empty(self) -> bool:
        return bool(self.left >= self.right or self.top >= self.bottom)

    @property
    def slices(self) -> tuple[slice, slice]:
        """Its rows and columns."""
        return slice(self.top, self.bottom), slice(self.left, self.right)

    def within(self, outer: "Rect") -> tuple[slice, slice]:
        """The rows and columns that it takes up in an array of `outer`."""
        (left, top, right, bottom, _), x, z = self, outer.left, outer.top
        return slice(top - z, bottom - z), slice(left - x, right - x)

    def padded(self, margin: Coordinate) -> "Rect":
        left, top, right, bottom, level = self
        return Rect(left - margin, top - margin, right + margin, bottom + margin, level)

    def moved(self, x: Coordinate, z: Coordinate) -> "Rect":
        left, top, right, bottom, level = self
        return Rect(left + x, top + z, right + x, bottom + z, level)

    def scaled(self, factor: Coordinate) -> "Rect":
        left, top, right, bottom, level = self
        return Rect(left * factor, top * factor, right * factor, bottom * factor, level)

    def overlap(self, other: "Rect") -> "Rect":
        left, top = max(self.left, other.left), max(self.top, other.top)
        right, bottom = min(self.right, other.right), min(self.bottom, other.bottom)
        return Rect(left, top, max(right, left), max(bottom, top), self.level)

    def union(self, *others: "Rect") -> "Rect":
        """The least rectangle round them all. Empty ones take no part."""
        solid = [each for each in (self, *others) if not each.is_empty] or [self]
        left, top, right, bottom, _ = zip(*solid, strict=True)
        return Rect(min(left), min(top), max(right), max(bottom), self.level)

    def coarser(self, stride: int) -> "Rect":
        """The points of a grid that has every `stride`th one, which enclose it."""
        left, top, right, bottom, level = self
        last_x, last_z = -((1 - right) // stride), -((1 - bottom) // stride)
        return Rect(left // stride, top // stride, last_x + 1, last_z + 1, level)

    def tiles(self, side: int) -> "Rect":
        """The columns and rows of the tiles, `side` across, that it touches."""
        left, top, right, bottom, _ = self
        return Rect(left // side, top // side, -(-right // side), -(-bottom // side))

    def blocks(self, side: int, shift: int = 0) -> "Iterator[Rect]":
        """The squares that it touches, of a fixed lattice with a corner at (`shift`, `shift`)."""
        for top in range(self.top - (self.top - shift) % side, self.bottom, side):
            for left in range(self.left - (self.left - shift) % side, self.right, side):
                yield Rect(left, top, left + side, top + side, self.level)

    def bands(self, size: int) -> "Iterator[Rect]":
        """It, cut across into bands whose area is about `size`."""
        for rows in strips(self.depth, self.width, size):
            yield self._replace(top=self.top + rows.start, bottom=self.top + rows.stop)

    def pieces(self, side: int) -> "Iterator[Rect]":
        """It, cut evenly into parts that are about `side` across each way."""
        xs, zs = (
            [start + length * i // count for i in range(count + 1)]
            for start, length in ((self.left, self.width), (self.top, self.depth))
            for count in [max(1, round(length / side))]
        )
        for (top, bottom), (left, right) in product(pairwise(zs), pairwise(xs)):
            yield Rect(left, top, right, bottom, self.level)

    def points(self) -> Iterator[tuple[int, int]]:
        """Each (column, row) in it, row by row."""
        rows = () if self.is_empty else range(self.top, self.bottom)
        return ((column, row) for row in rows for column in range(self.left, self.right))

    def coordinates(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The x of each column, and the z of each row as a column, so that they broadcast."""
        x = np.arange(self.left, self.right, dtype=np.int64)
        return x, np.arange(self.top, self.bottom, dtype=np.int64)[:, None]


NOWHERE = Rect(0, 0, 0, 0)
FEW = 8


def few(rects: list[Rect]) -> list[Rect]:
    """The rectangles, or the one round them all if they are many or that is no larger."""
    hull = NOWHERE.union(*rects)
    apart = len(rects) <= FEW and sum(rect.area for rect in rects) < hull.area
    return rects if apart or not rects else [hull]
