"""Rays against the drawn triangles."""

import math
from typing import NamedTuple

import numpy as np

from ..checks import Doubles
from .grid import TILE, Grid
from .triangles import heights_at, normals_at

STRETCH_LEVEL = 2  # a ray is tested against the pyramid's squares at this level


class Hit(NamedTuple):
    """Where a ray meets the land: an (x, y, z) array, the unit normal there, and how far it is."""

    point: Doubles
    normal: Doubles
    distance: float


def raycast(grid: Grid, start: Doubles, direction: Doubles, max_distance: float) -> Hit | None:
    """The first crossing of the surface, from above or below. `direction` is a unit vector."""
    low, high = grid.height_range
    (west, north), (across, down) = grid.origin, grid.extent
    corners = np.array([[west, low, north], [west + across, high, north + down]])
    slack = 1e-12 * (np.abs(corners).max() + np.abs(start).max())

    near, far = 0.0, max_distance
    for first, last, at, speed in zip(*corners.tolist(), start, direction, strict=True):
        if abs(speed) > 1e-100:
            enter, leave = sorted(((first - slack - at) / speed, (last + slack - at) / speed))
            near, far = max(near, enter), min(far, leave)
        elif not first - slack <= at <= last + slack:
            return None
    if near > far:
        return None

    cells = (start[::2] - grid.origin) / grid.cell_size
    pace = direction[::2] / grid.cell_size
    for enter, leave in _stretches(grid, cells, pace, start[1], direction[1], near, far, slack):
        # Between two triangle edges, the ray's height above the land is linear.
        lines = (cells[0], pace[0]), (cells[1], pace[1]), (cells[0] - cells[1], pace[0] - pace[1])
        t = _crossings(lines, enter, leave)
        x, y, z = (start + t[:, None] * direction).T
        above = y - heights_at(grid, x, z)
        above[np.abs(above) <= slack / 2] = 0
        (met,) = (above[:-1] * above[1:] <= 0).nonzero()
        if len(met):
            i = met[0]
            share = above[i] and above[i] / (above[i] - above[i + 1])
            distance = float(t[i] + share * (t[i + 1] - t[i]))
            point = start + distance * direction
            return Hit(point, normals_at(grid, point[0:1], point[2:3])[0], distance)
    return None


def _stretches(
    grid: Grid,
    cells: Doubles,
    pace: Doubles,
    height: float,
    climb: float,
    near: float,
    far: float,
    slack: float,
) -> list[list[float]]:
    """The (enter, leave) distances over which the ray is within the land's bounds, in order."""
    level = min(STRETCH_LEVEL, len(grid.pyramid) - 1)
    (lows, highs), side = grid.pyramid[level], TILE << level
    t = _crossings(tuple(zip(cells / side, pace / side, strict=True)), near, far)
    middles = (cells + pace * (t[:-1, None] + t[1:, None]) / 2) / side
    x, z = middles.clip(0, np.array(lows.shape[::-1]) - 1).astype(int).T
    y = height + climb * t
    close = np.minimum(y[:-1], y[1:]) - slack <= highs[z, x]
    close &= np.maximum(y[:-1], y[1:]) + slack >= lows[z, x]
    # Overlapping the stretches a little leaves no seam for a ray to slip through.
    edges = t[np.diff(close, prepend=False, append=False)].reshape(-1, 2)
    return list((edges + np.array([-slack, slack])).clip(near, far).tolist())


def _crossings(lines: tuple[tuple[float, float], ...], near: float, far: float) -> Doubles:
    """`near`, `far` and each t between at which some `at + speed * t` is a whole number."""
    found = [np.array([near, far])]
    for at, speed in lines:
        if abs(speed) > 1e-100:
            first, last = sorted((at + speed * near, at + speed * far))
            found.append((np.arange(math.ceil(first), math.floor(last) + 1) - at) / speed)
    return np.sort(np.concatenate(found)).clip(near, far)
