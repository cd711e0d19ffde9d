"""Where the pages and texels of paint lie on the land."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...checks import MAX_LENGTH, Doubles, Pair
from ...rect import Rect
from ...steps import brush as brushes
from ...steps.brush import Brush
from ...tiles import Key
from ..footprints import Footprint, lattice
from ..source import HeightSource
from .texels import PAGE, TEXELS_PER_CELL

EDGE = 2  # texels across the hardest edge: interpolated, their contour is smooth and true


@dataclass(frozen=True)
class Layout:
    """Texel (i, j), counted across all pages, is centred at `origin + ((i, j) + 0.5) * texel`."""

    origin: Pair
    texel: Pair
    limits: Rect  # the centres of the land's outermost texels

    @classmethod
    def of(cls, land: HeightSource) -> "Layout":
        x, z = (cell / TEXELS_PER_CELL for cell in land.cell_size)
        west, north, east, south = land.bounds.sides
        return cls(
            land.origin, (x, z), Rect(west + x / 2, north + z / 2, east - x / 2, south - z / 2)
        )

    @cached_property
    def side(self) -> Pair:
        """Of a page, in world units."""
        return self.texel[0] * PAGE, self.texel[1] * PAGE

    def box(self, key: Key) -> Rect:
        west, north = (self.origin[axis] + key[axis] * self.side[axis] for axis in (0, 1))
        return Rect.sized(west, north, *self.side)

    def centres(self, key: Key, axis: int, start: float = 0) -> Doubles:
        """Of a page's texels along one axis, measured from `start`."""
        first = self.origin[axis] - start + key[axis] * self.side[axis]
        return first + np.arange(0.5, PAGE) * self.texel[axis]

    def in_texels(self, at: Doubles, axis: int) -> Doubles:
        """Places along one axis, in texels from the origin, and held within the limits."""
        at = np.clip(np.asarray(at, float), self.limits[axis], self.limits[axis + 2])
        return np.asarray((at - self.origin[axis]) / self.texel[axis])

    def by_page(self, at: Doubles, axis: int) -> dict[int, tuple[slice, NDArray[np.int64]]]:
        """Rising places along one axis: for each page, those that it holds, and their texels."""
        pages, texels = np.divmod(np.floor(self.in_texels(at, axis)).astype(np.int64), PAGE)
        found, starts = (each.tolist() for each in np.unique(pages, return_index=True))
        parts = map(slice, starts, [*starts[1:], None])
        return {page: (part, texels[part]) for page, part in zip(found, parts, strict=True)}

    def keys_in(self, box: Rect) -> Rect:
        """The columns and rows of the pages that hold the part of a box which is on the land."""
        return lattice(box, self.origin, self.side, self.limits)

    def keys_under(self, footprint: Footprint) -> Iterator[Key]:
        return footprint.squares(self.origin, self.side, self.limits)

    def footprint(self, brush: Brush) -> Footprint:
        """That of the brush, with its falloff widened about its middle to at least EDGE texels."""
        full = brushes.checked(brush).hardness * brush.radius
        lack = (EDGE * max(self.texel) - (brush.radius - full)) / 2
        if lack <= 0 or brush.shape is not None:
            return Footprint(brush)
        radius = min(brush.radius + lack, MAX_LENGTH)
        return Footprint(replace(brush, radius=radius, hardness=max(full - lack, 0) / radius))

    def weights(self, footprint: Footprint, key: Key) -> tuple[tuple[slice, slice], Doubles]:
        """The rows and columns of a page that are under a brush, and their weights."""
        x, z = self.centres(key, 0, footprint.brush.x), self.centres(key, 1, footprint.brush.z)
        west, north, east, south = footprint.extent.sides
        columns, rows = slice(*x.searchsorted((west, east))), slice(*z.searchsorted((north, south)))
        return (rows, columns), footprint.at(x[columns], z[rows, None])
