"""Where a Brush falls, and how much it weighs at each place."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Doubles, Indices, Pair
from ..rect import Rect
from ..steps import brush as brushes
from ..steps import stamps
from ..steps.brush import Brush, LineBrush
from ..steps.polyline import Polyline
from ..tiles import Key


class Footprint:
    """Outside `bounds`, every weight is 0. `extent` is the same box, from the brush's (x, z)."""

    def __init__(self, brush: Brush) -> None:
        self.brush, self.line = brushes.checked(brush), None
        self.extent = Rect(0.0, 0.0, 0.0, 0.0)
        if isinstance(brush, LineBrush):
            self.line, offsets = Polyline(brush.offsets), brush.offsets
            self.extent = Rect(*offsets.min(axis=0).tolist(), *offsets.max(axis=0).tolist())
        self.extent = self.extent.padded(brush.radius)
        self.bounds = self.extent.moved(brush.x, brush.z)

    def weights(self, x: ArrayLike, z: ArrayLike) -> Doubles:
        """At places in the world, from 0 to the brush's strength."""
        brush = self.brush
        return self.at(np.subtract(x, brush.x, dtype=float), np.subtract(z, brush.z, dtype=float))

    def at(self, x: Doubles, z: Doubles) -> Doubles:
        """`weights`, at offsets from the brush's (x, z)."""
        brush, radius = self.brush, self.brush.radius
        if self.line is not None:
            distance = self.line.distance(x, z, radius)
            weights, near = np.zeros(distance.shape), distance <= radius
            weights[near] = self._falloff(distance[near] / radius)
            return weights
        if brush.shape is not None:
            return brush.strength * stamps.sample(brush.shape, x / radius, z / radius)
        return self._falloff(np.hypot(x / radius, z / radius))

    def squares(self, origin: Pair, side: Pair, within: Rect) -> Iterator[Key]:
        """At least the squares that it touches `within` a box, in a lattice from `origin`."""
        keys = lattice(self.bounds, origin, side, within)
        if self.line is None or keys.is_empty:
            return keys.points()
        corner = origin[0] - self.brush.x, origin[1] - self.brush.z
        return self._along(self.line, corner, side, keys, None)

    def _along(
        self, line: Polyline, corner: Pair, side: Pair, keys: Rect, among: Indices | None
    ) -> Iterator[Key]:
        """Halve the squares again and again, and drop each half that no segment comes near."""
        left, top, right, bottom = keys.sides
        box = Rect(left * side[0], top * side[1], right * side[0], bottom * side[1])
        among = line.near(box.moved(*corner), self.brush.radius, among)
        if len(among) and keys.area == 1:
            yield left, top
        elif len(among):
            x, z = left + keys.width // 2, top + keys.depth // 2
            halves = keys._replace(bottom=z), keys._replace(top=z)
            if keys.width > keys.depth:
                halves = keys._replace(right=x), keys._replace(left=x)
            for half in halves:
                yield from self._along(line, corner, side, half, among)

    def _falloff(self, distance: Doubles) -> Doubles:
        """The weights at distances in radii."""
        strength, hardness = self.brush.strength, self.brush.hardness
        if hardness == 1:
            return np.where(distance <= 1, strength, 0.0)
        if hardness:
            distance = np.maximum(distance - hardness, 0) / (1 - hardness)
        return np.asarray(strength * (1 + np.cos(np.pi * np.minimum(distance, 1))) / 2)


def lattice(box: Rect, origin: Pair, side: Pair, within: Rect) -> Rect:
    """The columns and rows of the squares that hold the part of a box which is `within` another."""
    left, top = (math.floor((max(box[i], within[i]) - origin[i]) / side[i]) for i in (0, 1))
    right, bottom = (
        math.floor((min(box[i + 2], within[i + 2]) - origin[i]) / side[i]) + 1 for i in (0, 1)
    )
    return Rect(left, top, max(right, left), max(bottom, top))
