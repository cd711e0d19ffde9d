"""Where the pages and texels of paint lie on the land."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...checks import MAX_LENGTH, Bounds, Doubles, Pair
from ...steps import brush as brushes
from ...steps.brush import Brush
from ..endless_grid import EndlessGrid, Land
from .pages import FULL, PAGE, TEXELS_PER_CELL

EDGE = 2  # texels across the hardest edge: interpolated, their contour is smooth and true

Key: TypeAlias = tuple[int, int]  # a page's column and row


@dataclass(frozen=True)
class Layout:
    """Texel (i, j), counted across all pages, is centred at `origin + ((i, j) + 0.5) * texel`."""

    origin: Pair
    texel: Pair
    limits: Bounds  # on a map, the centres of its outermost texels

    @classmethod
    def of(cls, land: Land) -> "Layout":
        x, z = (cell / TEXELS_PER_CELL for cell in land.cell_size)
        if isinstance(land, EndlessGrid):
            east, south = land.limits
            return cls(land.origin, (x, z), (-east, -south, east, south))
        (west, north), (across, down) = land.origin, land.extent
        limits = west + x / 2, north + z / 2, west + across - x / 2, north + down - z / 2
        return cls(land.origin, (x, z), limits)

    @cached_property
    def side(self) -> Pair:
        """Of a page, in world units."""
        return self.texel[0] * PAGE, self.texel[1] * PAGE

    def box(self, key: Key) -> Bounds:
        west, north = (self.origin[axis] + key[axis] * self.side[axis] for axis in (0, 1))
        return west, north, west + self.side[0], north + self.side[1]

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

    def holds(self, key: Key) -> bool:
        return key in self.keys_in(self.box(key))

    def keys_in(self, box: Bounds) -> Iterator[Key]:
        return brushes.squares(box, self.origin, self.side, self.limits)

    def keys_under(self, brush: Brush) -> Iterator[Key]:
        return brush._squares(self.origin, self.side, self.limits)

    def antialiased(self, brush: Brush) -> Brush:
        """The brush, with its falloff widened about its middle to at least `EDGE` texels."""
        full = brush.hardness * brush.radius
        lack = (EDGE * max(self.texel) - (brush.radius - full)) / 2
        if lack <= 0 or brush.shape is not None:
            return brush
        radius = min(brush.radius + lack, MAX_LENGTH)
        return replace(brush, radius=radius, hardness=max(full - lack, 0) / radius)

    def weights(self, brush: Brush, key: Key) -> tuple[slice, slice, NDArray[np.uint16]]:
        """The rows and columns of a page that are under a brush, and their weights, 0 to FULL."""
        x, z = self.centres(key, 0, brush.x), self.centres(key, 1, brush.z)
        west, north, east, south = brush._extent
        columns, rows = slice(*x.searchsorted((west, east))), slice(*z.searchsorted((north, south)))
        return rows, columns, (brush._at(x[columns], z[rows, None]) * FULL + 0.5).astype(np.uint16)
