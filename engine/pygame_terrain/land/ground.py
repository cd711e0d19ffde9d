"""The questions that a game asks of land, shared by Heightmap and Terrain."""

import math
from math import floor
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import checks
from ..checks import Doubles, Pair
from . import rays, scatter, triangles
from .grid import Grid
from .rays import Hit

MAX_POINTS = 10_000_000
_SCALARS = (int, float, np.integer, np.floating)


class Ground:
    """Queries in world units, exact on the drawn triangles."""

    _land: Grid

    @property
    def size(self) -> tuple[int, int]:
        """(width, depth) in samples."""
        return self._land.size

    @property
    def cell_size(self) -> Pair:
        """The distance between samples along (x, z)."""
        return self._land.cell_size

    @property
    def origin(self) -> Pair:
        """The (x, z) of the north-west corner."""
        return self._land.origin

    @property
    def extent(self) -> Pair:
        """The distance from the first sample to the last along (x, z)."""
        return self._land.extent

    @property
    def height_range(self) -> Pair:
        """The (lowest, highest) height."""
        return self._land.height_range

    @overload
    def get_height(self, x: float, z: float) -> float: ...
    @overload
    def get_height(self, x: ArrayLike, z: ArrayLike) -> Doubles: ...
    def get_height(self, x: Any, z: Any) -> float | Doubles:
        """The height at (x, z), numbers or arrays. Outside the map, that of the nearest edge."""
        if type(x) is not float or type(z) is not float:
            if not (isinstance(x, _SCALARS) and isinstance(z, _SCALARS)):
                return triangles.heights_at(self._land, *triangles.points(x, z))[()]
            x, z = float(x), float(z)
        land = self._land
        flat, west, north, cell_x, cell_z, last_x, last_z, width = land.scalars
        u: float = (x - west) / cell_x
        v: float = (z - north) / cell_z
        if not (0.0 <= u < last_x and 0.0 <= v < last_z):
            return float(triangles.heights_at(self._land, *triangles.points(x, z)))
        column, row = floor(u), floor(v)
        if land.pending:
            land.partial(slice(row, row + 2), slice(column, column + 2))
        u -= column
        v -= row
        corner = row * width + column
        first: float = flat[corner]
        last: float = flat[corner + width + 1]
        if u >= v:
            middle: float = flat[corner + 1]
            return first + (middle - first) * u + (last - middle) * v
        other: float = flat[corner + width]
        return first + (other - first) * v + (last - other) * u

    def get_normal(self, x: ArrayLike, z: ArrayLike) -> Doubles:
        """The unit normal of the triangle at (x, z): shape (3,), or (..., 3) for arrays."""
        return triangles.normals_at(self._land, *triangles.points(x, z))

    @overload
    def contains(self, x: float, z: float) -> bool: ...
    @overload
    def contains(self, x: ArrayLike, z: ArrayLike) -> NDArray[np.bool_]: ...
    def contains(self, x: ArrayLike, z: ArrayLike) -> bool | NDArray[np.bool_]:
        """Whether (x, z), numbers or arrays, is on the map. The border is."""
        (west, north), (across, down) = self.origin, self.extent
        return within(x, z, west, north, west + across, north + down)

    def raycast(
        self, origin: ArrayLike, direction: ArrayLike, max_distance: float = math.inf
    ) -> Hit | None:
        """Where a ray first crosses the surface, from above or below, or None.

        `origin` and `direction` are (x, y, z); the direction may have any length.
        """
        start, heading = checks.vector("origin", origin), checks.vector("direction", direction)
        if not heading.any():
            raise ValueError("direction must not be (0, 0, 0): a ray needs somewhere to go")
        limit = checks.number("max_distance", max_distance, 0, math.inf)
        return rays.raycast(self._land, start, heading / math.hypot(*heading), limit)

    def scatter(
        self,
        count: int,
        *,
        height: Pair = (-math.inf, math.inf),
        slope: Pair = (0, 90),
        spacing: float = 0,
        seed: int = 0,
    ) -> Doubles:
        """Up to `count` random (x, y, z) points on the ground, as an array of shape (n, 3).

        They lie within the (low, high) ranges of `height` and `slope` (degrees), and at least
        `spacing` apart on the map. Fewer come back when there is no more room.
        """
        return scatter.scatter(
            self._land,
            checks.whole("count", count, 0, MAX_POINTS),
            checks.span("height", height),
            checks.span("slope", slope),
            spacing and checks.positive("spacing", spacing),
            checks.whole("seed", seed),
        )


def within(
    x: ArrayLike, z: ArrayLike, west: float, north: float, east: float, south: float
) -> bool | NDArray[np.bool_]:
    xs, zs = triangles.points(x, z)
    inside = (xs >= west) & (xs <= east) & (zs >= north) & (zs <= south)
    return inside if inside.ndim else bool(inside)
