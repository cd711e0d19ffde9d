"""Rays and lines of sight in world units: checking them, and choosing how they are cast."""

import math
from collections.abc import Collection
from math import inf
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..checks import MAX_LENGTH, Doubles
from .layers import flags
from .layers.holes import Holes
from .queries import many_rays, one_ray
from .queries.many_rays import NUDGE
from .queries.one_ray import STILL, Ray
from .triangles import heights_at, normal_of, normals_at, plane_at
from .worlds.endless_grid import EndlessGrid, Land

RANGE = 4  # spans: how far across a World a ray goes, unless it is told
MAX_RANGE = 1 << 16  # cells: the land under a longer ray would take too long to make
FARTHEST = 8 * MAX_LENGTH  # no two points are this far apart
# A line of sight is lifted by what rounding can do to its ends, so that they may be on the ground.
LIFT, LIFT_FOR_HEIGHT, LIFT_FOR_PLACE = 1e-9, 1e-7, 1e-15
NO_DIRECTION = "direction must not be (0, 0, 0): a ray needs somewhere to go"
_PLAIN = frozenset([float, int, np.float64, np.float32, np.int64, np.int32])


class Hit(NamedTuple):
    """Where a ray meets the land: an (x, y, z) array, the unit normal there, and how far it is.

    For n rays these are arrays of shapes (n, 3), (n, 3) and (n,). A ray that misses has the
    distance inf, and NaN for its point and normal.
    """

    point: Doubles
    normal: Doubles
    distance: Any


def raycast(
    land: Land, holes: Holes | None, origin: Any, direction: Any, max_distance: Any
) -> Hit | None:
    """The first crossing of the surface, from above or below."""
    start, heading = _one(origin), _one(direction)
    if not (start and heading and type(max_distance) in _PLAIN and max_distance >= 0):
        starts, headings = _vectors("origin", origin), _vectors("direction", direction)
        limits = _limits(max_distance)
        if starts.ndim > 1 or headings.ndim > 1 or limits.ndim:
            return _raycast_many(land, holes, starts, headings, limits)
        start, heading = starts.tolist(), headings.tolist()
    (x, y, z), (dx, dy, dz) = start, heading
    length = math.hypot(dx, dy, dz)
    if not length:
        raise ValueError(NO_DIRECTION)
    dx, dy, dz = dx / length, dy / length, dz / length
    ray = _in_cells(land, x, y, z, dx, dy, dz)
    distance = _cast(land, ray, float(max_distance))
    if holes and distance < inf and _is_hole(holes, ray, distance):
        limit, first = np.array([max_distance], float), np.array([distance])
        distance = float(_past_holes(land, holes, np.array(ray)[:, None], first, limit)[0])
    if distance == inf:
        return None
    x, y, z = x + dx * distance, y + dy * distance, z + dz * distance
    _, along_x, along_z = plane_at(land, x, z)
    return Hit(np.array((x, y, z)), normal_of(along_x, along_z), distance)


def can_see(land: Land, holes: Holes | None, a: Any, b: Any) -> bool | NDArray[np.bool_]:
    """Whether no part of the line from `a` to `b` is under the surface."""
    start, end = _one(a), _one(b)
    if not (start and end):
        starts, ends = _vectors("a", a), _vectors("b", b)
        if starts.ndim > 1 or ends.ndim > 1:
            return _can_see_many(land, holes, starts, ends)
        start, end = starts.tolist(), ends.tolist()
    (x, y, z), (to_x, to_y, to_z) = start, end
    dx, dy, dz = to_x - x, to_y - y, to_z - z
    y += _lift(x, y, z, to_y)
    ray, near, far = _in_cells(land, x, y, z, dx, dy, dz), 0.0, 1.0
    if isinstance(land, EndlessGrid):
        land.check(to_x, to_z)
    else:
        near, far = one_ray.over(land, ray, near, far)
        if near > far:
            return True
    ground = plane_at(land, x + dx * near, z + dz * near)[0]
    above = y + dy * near > ground
    distance = _cast(land, ray, far) if above else inf
    if holes and not (above and (distance == inf or not _is_hole(holes, ray, distance))):
        return bool(_can_see_many(land, holes, np.array([start], float), np.array([end], float))[0])
    return above and distance == inf


def _raycast_many(
    land: Land, holes: Holes | None, starts: Doubles, headings: Doubles, limits: Doubles
) -> Hit:
    shape, (starts, headings, limits) = _together(
        origin=starts, direction=headings, max_distance=limits[..., None]
    )
    lengths = np.hypot(np.hypot(headings[0], headings[1]), headings[2])
    if not lengths.all():
        raise ValueError(f"{NO_DIRECTION}, and ray {lengths.argmin()} has nowhere")
    headings = headings / lengths
    rays = _many_in_cells(land, starts, headings)
    distances = _cast_many(land, rays, 0 * lengths, limits[0])
    if holes:
        distances = _past_holes(land, holes, rays, distances, limits[0])
    (hit,) = (distances < inf).nonzero()
    points, normals = np.full((2, len(distances), 3), np.nan)
    x, _, z = found = starts[:, hit] + headings[:, hit] * distances[hit]
    points[hit], normals[hit] = found.T, normals_at(land, x, z)
    return Hit(points.reshape(*shape, 3), normals.reshape(*shape, 3), distances.reshape(shape))


def _can_see_many(
    land: Land, holes: Holes | None, starts: Doubles, ends: Doubles
) -> NDArray[np.bool_]:
    shape, (starts, ends) = _together(a=starts, b=ends)
    lines, starts = ends - starts, starts.copy()
    starts[1] += _lift(starts[0], starts[1], starts[2], ends[1])
    rays, near, far = _many_in_cells(land, starts, lines), 0 * lines[0], 0 * lines[0] + 1
    if isinstance(land, EndlessGrid):
        land.check_all(ends[0], ends[2])
    else:
        near, far = many_rays.over(land, rays, near, far)
    clear: NDArray[np.bool_] = near > far
    (crossing,) = (~clear).nonzero()
    x, y, z = starts[:, crossing] + lines[:, crossing] * near[crossing]
    above = y > heights_at(land, x, z)
    cast = crossing if holes else crossing[above]
    distances = _cast_many(land, rays[:, cast], 0 * near[cast], far[cast])
    if holes:
        # A line from under the ground is clear if it comes out through a hole, or ends under one.
        under_a_hole = holes.at(starts[0, cast], starts[2, cast]) | holes.at(*ends[::2, cast])
        unburied = above | (distances < inf) | under_a_hole
        distances = np.where(
            unburied, _past_holes(land, holes, rays[:, cast], distances, far[cast]), 0
        )
    clear[cast] = distances == inf
    return clear.reshape(shape)


def _is_hole(holes: Holes, ray: Ray, distance: float) -> bool:
    u, _, v, du, _, dv = ray
    column, row = math.floor(u + du * distance), math.floor(v + dv * distance)
    left, top, right, bottom, _ = holes.cells
    return flags.one(holes.store, min(max(column, left), right - 1), min(max(row, top), bottom - 1))


def _past_holes(
    land: Land, holes: Holes, rays: Doubles, distances: Doubles, far: Doubles
) -> Doubles:
    """Cast each ray that has met the surface in a hole again, from where it leaves that cell."""
    (live,), distances = (distances < inf).nonzero(), distances.copy()
    first, last = np.reshape(holes.cells.sides, (2, 2, 1))
    while len(live):
        places, speeds = rays[0:3:2, live], rays[3::2, live]
        places = places + speeds * distances[live]
        cells = np.floor(places).clip(first, last - 1)
        through = flags.at(holes.store, *cells)
        with np.errstate(divide="ignore", invalid="ignore"):
            exits = np.abs((cells + (speeds > 0) - places) / speeds)
            nudges = np.maximum(NUDGE, np.abs(places) * 2.0**-50) / np.abs(speeds)
        beyond = np.where(speeds == 0, inf, exits + nudges).min(axis=0)[through]
        live = live[through]
        near = np.maximum(distances[live] + beyond, np.nextafter(distances[live], inf))
        distances[live], going = inf, near <= np.minimum(far[live], FARTHEST)
        live, near = live[going], near[going]
        distances[live] = _cast_many(land, rays[:, live], near, far[live])
        live = live[distances[live] < inf]
    return distances


def _lift(x: Any, y: Any, z: Any, to_y: Any) -> Any:
    return LIFT + LIFT_FOR_HEIGHT * (abs(y) + abs(to_y)) + LIFT_FOR_PLACE * (abs(x) + abs(z))


def _in_cells(land: Land, x: float, y: float, z: float, dx: float, dy: float, dz: float) -> Ray:
    land.check(x, z)
    (west, north), (cell_x, cell_z) = land.origin, land.cell_size
    du = 0.0 if -STILL < dx < STILL else dx / cell_x
    dv = 0.0 if -STILL < dz < STILL else dz / cell_z
    return (x - west) / cell_x, y, (z - north) / cell_z, du, dy, dv


def _many_in_cells(land: Land, starts: Doubles, headings: Doubles) -> Doubles:
    land.check_all(starts[0], starts[2])
    rays = np.concatenate([starts, np.where(np.abs(headings) < STILL, 0, headings)])
    rays[0:3:2] -= np.reshape(land.origin, (2, 1))
    rays[[0, 2, 3, 5]] /= np.reshape(land.cell_size * 2, (4, 1))
    return rays


def _cast(land: Land, ray: Ray, far: float) -> float:
    if not isinstance(land, EndlessGrid):
        return one_ray.cast(land, ray, 0.0, far if far < FARTHEST else FARTHEST)
    cell_rate = math.hypot(ray[3], ray[5]) or STILL
    usual = min(_range(land) / cell_rate, far, FARTHEST)
    distance = one_ray.cast_endless(land, ray, 0.0, usual)
    if distance < inf or far == inf or usual == min(far, FARTHEST):
        return distance
    if far > MAX_RANGE / cell_rate:
        _too_long(far * cell_rate)
    return one_ray.cast_endless(land, ray, usual, min(far, FARTHEST))


def _cast_many(land: Land, rays: Doubles, near: Doubles, far: Doubles) -> Doubles:
    told, far = far < inf, np.minimum(far, FARTHEST)
    if not isinstance(land, EndlessGrid):
        return many_rays.cast(land, rays, near, far)
    cell_rate = np.maximum(np.hypot(rays[3], rays[5]), STILL)
    usual = np.minimum(_range(land) / cell_rate, far).clip(near)
    distances = many_rays.cast_endless(land, rays, near, usual)
    (on,) = ((distances == inf) & told & (usual < far)).nonzero()
    if (longest := (far * cell_rate)[on].max(initial=0)) > MAX_RANGE:
        _too_long(longest)
    distances[on] = many_rays.cast_endless(land, rays[:, on], usual[on], far[on])
    return distances


def _range(land: EndlessGrid) -> int:
    return min(RANGE * land.span, MAX_RANGE)


def _too_long(cells: float) -> NoReturn:
    raise ValueError(
        f"a ray or a line of sight can cross {MAX_RANGE:,} cells of a World, not {cells:,.0f}: "
        "ask for a shorter one"
    )


def _one(value: Any) -> Any:
    """Three floats within the limits, if that is what `value` holds: the quick case."""
    try:
        if len(value) != 3:
            return None
        x, y, z = value.tolist() if type(value) is np.ndarray else value
    except TypeError:
        return None
    if not (type(x) in _PLAIN and type(y) in _PLAIN and type(z) in _PLAIN):
        return None
    x, y, z = float(x), float(y), float(z)
    return (x, y, z) if math.hypot(x, y, z) <= MAX_LENGTH else None


def _vectors(name: str, value: Any) -> Doubles:
    """One checked (x, y, z), or an array of them along its last axis."""
    listed = isinstance(value, Collection) and np.iterable(value) and not isinstance(value, str)
    if not (listed and np.iterable(next(iter(value), ()))):
        return checks.vector(name, value)
    array = checks.numbers(name, value)
    if array.shape == (0,):
        return np.empty((0, 3))
    if array.shape[-1] != 3:
        raise ValueError(f"{name} must be (x, y, z), or rows of them, not of shape {array.shape}")
    if not (within := np.abs(array) <= MAX_LENGTH).all():
        checks.number(name, array.flat[within.argmin()])
    return array


def _limits(value: Any) -> Doubles:
    if not np.iterable(value) or isinstance(value, str):
        return np.array(checks.number("max_distance", value, 0, inf))
    array = checks.numbers("max_distance", value)
    checks.number("max_distance", array.min(initial=0), 0, inf)
    return array


def _together(**arrays: Doubles) -> tuple[tuple[int, ...], list[Doubles]]:
    """The shape that arrays of rows broadcast to, and each as one column for each row."""
    try:
        shape = np.broadcast_shapes(*(array.shape[:-1] for array in arrays.values()))
    except ValueError:
        counts = ", ".join(f"{name} has {array.shape[:-1]}" for name, array in arrays.items())
        raise ValueError(f"give one for all the rays, or one for each: {counts}") from None
    rows = (
        np.broadcast_to(a, (*shape, a.shape[-1])).reshape(-1, a.shape[-1]) for a in arrays.values()
    )
    return shape, [np.ascontiguousarray(array.T) for array in rows]
