"""The questions that a game asks of land, shared by Heightmap, World, Level and Terrain."""

import math
import reprlib
from collections.abc import Callable, Iterable
from math import floor
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import checks
from ..checks import Doubles, Pair
from ..rect import Rect
from . import rays, triangles
from .layers.holes import Holes
from .queries import wetness
from .rays import Hit
from .worlds.endless_grid import Land

MAX_POINTS = 10_000_000
_SCALARS = (float, int, np.integer, np.floating)


class Ground:
    """Queries in world units, exact on the drawn triangles."""

    if TYPE_CHECKING:  # at run time, a property here would refuse Heightmap's attribute

        @property
        def _land(self) -> Land: ...

    @property
    def _hole_layer(self) -> Holes | None:
        return None

    @property
    def _sea_of_look(self) -> float | None:
        return None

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
            return triangles.plane_at(land, x, z)[0]
        column, row = floor(u), floor(v)
        if land.pending:
            return triangles.plane_at(land, x, z)[0]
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
        if isinstance(x, _SCALARS) and isinstance(z, _SCALARS):
            _, along_x, along_z = triangles.plane_at(self._land, float(x), float(z))
            return triangles.normal_of(along_x, along_z)
        return triangles.normals_at(self._land, *triangles.points(x, z))

    @overload
    def get_slope(self, x: float, z: float) -> float: ...
    @overload
    def get_slope(self, x: ArrayLike, z: ArrayLike) -> Doubles: ...
    def get_slope(self, x: Any, z: Any) -> float | Doubles:
        """The slope of the triangle at (x, z), numbers or arrays, in degrees from level."""
        if isinstance(x, _SCALARS) and isinstance(z, _SCALARS):
            _, along_x, along_z = triangles.plane_at(self._land, float(x), float(z))
            return math.degrees(math.atan(math.hypot(along_x, along_z)))
        return triangles.slopes_at(self._land, *triangles.points(x, z))[()]

    @overload
    def get_water_level(self, x: float, z: float) -> float: ...
    @overload
    def get_water_level(self, x: ArrayLike, z: ArrayLike) -> Doubles: ...
    def get_water_level(self, x: Any, z: Any) -> float | Doubles:
        """The height of the water's surface at (x, z), numbers or arrays, or NaN where it is dry.

        That is rivers and lakes, and on a Level or a Terrain the sea of its Look too.
        """
        if isinstance(x, _SCALARS) and isinstance(z, _SCALARS):
            return wetness.level_at(self._land, self._sea_of_look, float(x), float(z))
        return wetness.levels_at(self._land, self._sea_of_look, *triangles.points(x, z))[()]

    def get_flow(self, x: ArrayLike, z: ArrayLike) -> Doubles:
        """The current, as (x, z) in units a second: shape (2,), or (..., 2) for arrays."""
        return wetness.currents_at(self._land, *triangles.points(x, z))

    @overload
    def contains(self, x: float, z: float) -> bool: ...
    @overload
    def contains(self, x: ArrayLike, z: ArrayLike) -> NDArray[np.bool_]: ...
    def contains(self, x: ArrayLike, z: ArrayLike) -> bool | NDArray[np.bool_]:
        """Whether (x, z), numbers or arrays, is on the map. The border is."""
        return within(x, z, self._land.bounds)

    def raycast(
        self, origin: ArrayLike, direction: ArrayLike, max_distance: ArrayLike = math.inf
    ) -> Hit | None:
        """Where a ray first crosses the surface, from above or below, or None.

        `origin` and `direction` are (x, y, z); the direction may have any length. With (n, 3)
        arrays, the answer is one Hit of arrays, in which a miss has the distance inf. On a World, a
        ray with no `max_distance` goes four spans across the land.
        """
        return rays.raycast(self._land, self._hole_layer, origin, direction, max_distance)

    def can_see(self, a: ArrayLike, b: ArrayLike) -> bool | NDArray[np.bool_]:
        """Whether the land leaves the line between two (x, y, z), or (n, 3) arrays, clear.

        The line may touch the ground, so its ends may stand on it. A buried point sees nothing.
        """
        return rays.can_see(self._land, self._hole_layer, a, b)

    def find_path(
        self,
        start: ArrayLike,
        goal: ArrayLike,
        *,
        max_slope: float = 35,
        height: Pair = (-math.inf, math.inf),
        blocked: Callable[[Doubles, Doubles], ArrayLike] | ArrayLike | None = None,
        leeway: float = 0,
        max_length: float = math.inf,
        max_depth: float = math.inf,
    ) -> Doubles | None:
        """(n, 3) points on the ground from `start` to `goal`, or None if there is no way.

        The straight legs between them cross no ground that is steeper than `max_slope` degrees,
        outside the (low, high) range of `height`, or `blocked`. That is a list of areas, a mask of
        the map's shape, or a function that flags arrays of x and z. On the map, the path is within
        5% of the shortest. On a World, it stays within 512 cells of the rectangle round its ends.

        Within `leeway` of either end, any ground will do. A path longer than `max_length` counts
        as no way, which bounds the time that a search can take. The path keeps out of water that is
        deeper than `max_depth`.
        """
        from .paths import finding

        rules = max_slope, height, blocked, leeway, max_length, max_depth
        return finding.find_path(
            self._land, self._hole_layer, self._sea_of_look, start, goal, *rules
        )

    def scatter(
        self,
        count: int,
        *,
        height: Pair = (-math.inf, math.inf),
        slope: Pair = (0, 90),
        spacing: float = 0,
        seed: int = 0,
        area: Iterable[float] | None = None,
    ) -> Doubles:
        """Up to `count` random (x, y, z) points on the ground, as an array of shape (n, 3).

        They lie within the (low, high) ranges of `height` and `slope` (degrees), and at least
        `spacing` apart on the map. Fewer come back when there is no more room. `area` is
        (west, north, width, depth): by default the whole map, and a World needs one.
        None lies in a hole, a river or a lake. To keep out of the sea, give `height`.
        """
        from .queries import scatter

        return scatter.scatter(
            self._land,
            self._hole_layer,
            checks.whole("count", count, 0, MAX_POINTS),
            checks.span("height", height),
            checks.span("slope", slope),
            spacing and checks.positive("spacing", spacing),
            checks.whole("seed", seed),
            area,
        )


def within(x: ArrayLike, z: ArrayLike, bounds: Rect) -> bool | NDArray[np.bool_]:
    """Whether places are in a rectangle or on its border."""
    west, north, east, south = bounds.sides
    xs, zs = triangles.points(x, z)
    inside = (xs >= west) & (xs <= east) & (zs >= north) & (zs <= south)
    return inside if inside.ndim else bool(inside)


def land_of(ground: Ground) -> Land:
    """The heights behind a public object, as they are now."""
    return ground._land


def holes_of(ground: Ground) -> Holes | None:
    return ground._hole_layer


def checked_ground(name: str, land: object) -> Ground:
    if not isinstance(land, Ground):
        given = reprlib.repr(land)
        raise TypeError(f"{name} must be a Heightmap, a World, a Level or a Terrain, not {given}")
    return land
