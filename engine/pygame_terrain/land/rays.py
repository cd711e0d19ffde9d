"""Rays and lines of sight in world units: checking them, and choosing how they are cast."""

import math
from math import inf
from typing import Any, NamedTuple

import numpy as np

from .. import checks
from ..checks import MAX_LENGTH, Doubles
from . import one_ray
from .endless_grid import EndlessGrid, Land
from .one_ray import STILL, Ray
from .triangles import normal_of, plane_at

REACH = 4  # spans: how far across a World a ray goes, unless it is told
MAX_REACH = 1 << 16  # cells: the land under a longer ray would take too long to make


class Hit(NamedTuple):
    """Where a ray meets the land: an (x, y, z) array, the unit normal there, and how far it is."""

    point: Doubles
    normal: Doubles
    distance: float


def raycast(land: Land, origin: Any, direction: Any, max_distance: Any) -> Hit | None:
    """The first crossing of the surface, from above or below."""
    x, y, z = _vector("origin", origin)
    dx, dy, dz = _vector("direction", direction)
    length = math.hypot(dx, dy, dz)
    if not length:
        raise ValueError("direction must not be (0, 0, 0): a ray needs somewhere to go")
    if type(max_distance) not in (float, int) or not max_distance >= 0:
        max_distance = checks.number("max_distance", max_distance, 0, inf)
    dx, dy, dz = dx / length, dy / length, dz / length
    distance = _cast(land, _in_cells(land, x, y, z, dx, dy, dz), float(max_distance))
    if distance == inf:
        return None
    x, y, z = x + dx * distance, y + dy * distance, z + dz * distance
    _, along_x, along_z = plane_at(land, x, z)
    return Hit(np.array((x, y, z)), normal_of(along_x, along_z), distance)


def _in_cells(land: Land, x: float, y: float, z: float, dx: float, dy: float, dz: float) -> Ray:
    if isinstance(land, EndlessGrid):
        land.check(x, z)
    (west, north), (cell_x, cell_z) = land.origin, land.cell_size
    du = 0.0 if -STILL < dx < STILL else dx / cell_x
    dv = 0.0 if -STILL < dz < STILL else dz / cell_z
    return (x - west) / cell_x, y, (z - north) / cell_z, du, dy, dv


def _cast(land: Land, ray: Ray, far: float) -> float:
    if not isinstance(land, EndlessGrid):
        return one_ray.cast(land, ray, 0.0, min(far, 4 * MAX_LENGTH))
    pace = math.hypot(ray[3], ray[5]) or STILL
    reach = min(REACH * land.span, MAX_REACH) / pace
    return one_ray.cast_endless(land, ray, 0.0, min(reach if far == inf else far, 4 * MAX_LENGTH))


def _vector(name: str, value: Any) -> tuple[float, float, float]:
    """Three checked floats, and quickly if that is what they are."""
    try:
        x, y, z = value.tolist() if type(value) is np.ndarray else value
        plain = type(x) in _PLAIN and type(y) in _PLAIN and type(z) in _PLAIN
        if plain and abs(x) + abs(y) + abs(z) <= MAX_LENGTH:
            return x, y, z
    except (TypeError, ValueError):
        pass
    x, y, z = checks.several(name, value, 3, checks.number)
    return x, y, z


_PLAIN = (float, int)
