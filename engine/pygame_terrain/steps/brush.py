"""Where an edit falls, and how strongly: a disc, a stamp or a line."""

import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Bounds, Doubles, Indices, Pair
from . import polyline, stamps
from .polyline import Polyline


@dataclass(frozen=True, eq=False)
class Brush:
    """A soft disc at (`x`, `z`), in world units.

    Out to `hardness * radius` the land moves `strength` of the way to what the steps would make
    of the whole map. From there to `radius`, that share falls to 0 along a cosine. `strength` and
    `hardness` are 0 to 1.

    A `shape` takes the disc's place: a 2D array from 0 to 1, a picture file or a Surface, north
    up, whose longer side is `2 * radius`.
    """

    x: float
    z: float
    radius: float
    strength: float = 1.0
    _: KW_ONLY
    hardness: float = 0.0
    shape: Any = field(default=None, repr=False)

    def __post_init__(self) -> None:
        checks.settle(
            self,
            x=checks.number("x", self.x),
            z=checks.number("z", self.z),
            radius=checks.positive("radius", self.radius),
            strength=checks.number("strength", self.strength, 0, 1),
            hardness=checks.number("hardness", self.hardness, 0, 1),
            shape=None if self.shape is None else stamps.checked("shape", self.shape),
        )

    @staticmethod
    def along(
        points: ArrayLike, radius: float, strength: float = 1.0, *, hardness: float = 0.0
    ) -> "Brush":
        """The same falloff, by distance from a line through `points`: (x, z) or (x, y, z)."""
        line = polyline.checked(points)
        x, z = line[0]
        return LineBrush(x, z, radius, strength, hardness=hardness, offsets=line - line[0])

    def __eq__(self, other: object) -> bool:
        return self._key == other._key if isinstance(other, Brush) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def _key(self) -> tuple[object, ...]:
        return tuple((name, a.shape, (a + 0).tobytes()) for name, a in to_arrays(self).items())

    @property
    def _extent(self) -> Bounds:
        """`_bounds`, as offsets from (x, z)."""
        return -self.radius, -self.radius, self.radius, self.radius

    @property
    def _bounds(self) -> Bounds:
        """A box outside which every weight is 0."""
        west, north, east, south = self._extent
        return self.x + west, self.z + north, self.x + east, self.z + south

    def _weights(self, x: ArrayLike, z: ArrayLike) -> Doubles:
        """How much of the steps' result each place takes, 0 to `strength`."""
        return self._at(np.subtract(x, self.x, dtype=float), np.subtract(z, self.z, dtype=float))

    def _at(self, x: Doubles, z: Doubles) -> Doubles:
        """`_weights`, at offsets from (x, z)."""
        x, z = x / self.radius, z / self.radius
        if self.shape is not None:
            return self.strength * stamps.sample(self.shape, x, z)
        return self._falloff(np.hypot(x, z))

    def _falloff(self, distance: Doubles) -> Doubles:
        """The weights at distances in radii."""
        if self.hardness == 1:
            return np.where(distance <= 1, self.strength, 0.0)
        if self.hardness:
            distance = np.maximum(distance - self.hardness, 0) / (1 - self.hardness)
        return np.asarray(self.strength * (1 + np.cos(np.pi * np.minimum(distance, 1))) / 2)

    def _squares(
        self, origin: Pair, side: Pair, within: Bounds | None = None
    ) -> Iterator[tuple[int, int]]:
        """The (column, row) of at least the squares that it touches, in a lattice from `origin`."""
        return squares(self._bounds, origin, side, within)


@dataclass(frozen=True, eq=False, kw_only=True)
class LineBrush(Brush):
    """What `Brush.along` makes. The line starts at (`x`, `z`)."""

    offsets: Doubles = field(repr=False)  # of its points from there, (n, 2)

    def __getstate__(self) -> dict[str, Any]:
        """Without what is cached, so that a game's pickle names no private class."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def _line(self) -> Polyline:
        return Polyline(self.offsets)

    @cached_property
    def _extent(self) -> Bounds:
        west, north = (self.offsets.min(axis=0) - self.radius).tolist()
        east, south = (self.offsets.max(axis=0) + self.radius).tolist()
        return west, north, east, south

    def _at(self, x: Doubles, z: Doubles) -> Doubles:
        distance = self._line.distance(x, z, self.radius)
        weights, near = np.zeros(distance.shape), distance <= self.radius
        weights[near] = self._falloff(distance[near] / self.radius)
        return weights

    def _squares(
        self, origin: Pair, side: Pair, within: Bounds | None = None
    ) -> Iterator[tuple[int, int]]:
        west, north = origin[0] - self.x, origin[1] - self.z

        def search(columns: range, rows: range, among: Indices | None) -> Iterator[tuple[int, int]]:
            first = west + columns.start * side[0], north + rows.start * side[1]
            last = west + columns.stop * side[0], north + rows.stop * side[1]
            among = self._line.near((*first, *last), self.radius, among)
            width, depth = columns.stop - columns.start, rows.stop - rows.start
            if not (len(among) and columns and rows):
                return
            if width == depth == 1:
                yield columns.start, rows.start
            elif width > depth:
                yield from search(columns[: width // 2], rows, among)
                yield from search(columns[width // 2 :], rows, among)
            else:
                yield from search(columns, rows[: depth // 2], among)
                yield from search(columns, rows[depth // 2 :], among)

        columns, rows = _lattice(self._bounds, origin, side, within)
        return search(columns, rows, None)


def squares(
    box: Bounds, origin: Pair, side: Pair, within: Bounds | None = None
) -> Iterator[tuple[int, int]]:
    """The (column, row) of the squares that hold a box, in a lattice from `origin`."""
    columns, rows = _lattice(box, origin, side, within)
    return ((column, row) for row in (rows if columns else ()) for column in columns)


def _lattice(box: Bounds, origin: Pair, side: Pair, within: Bounds | None) -> list[range]:
    """The columns and the rows of the squares that hold a box, or the part of it `within`."""
    limits = within or box
    return [
        range(
            math.floor((max(box[axis], limits[axis]) - origin[axis]) / side[axis]),
            math.floor((min(box[axis + 2], limits[axis + 2]) - origin[axis]) / side[axis]) + 1,
        )
        for axis in (0, 1)
    ]


def checked(brush: object) -> Brush:
    if not isinstance(brush, Brush):
        raise TypeError(f"brush must be a Brush(x, z, radius), not {brush!r}")
    return brush


def to_arrays(brush: Brush) -> dict[str, Any]:
    """All of a brush, for a file: "disc", and at most one of "shape" and "offsets"."""
    disc = np.array([brush.x, brush.z, brush.radius, brush.strength, brush.hardness])
    if isinstance(brush, LineBrush):
        return {"disc": disc, "offsets": brush.offsets}
    return {"disc": disc} if brush.shape is None else {"disc": disc, "shape": brush.shape}


def from_arrays(disc: ArrayLike, shape: Any = None, offsets: Any = None) -> Brush:
    """The brush that `to_arrays` was given. Bad values raise ValueError or TypeError."""
    x, z, radius, strength, hardness = checks.several("a brush", disc, 5, checks.number)
    if offsets is None:
        return Brush(x, z, radius, strength, hardness=hardness, shape=shape)
    return LineBrush(x, z, radius, strength, hardness=hardness, offsets=polyline.checked(offsets))
