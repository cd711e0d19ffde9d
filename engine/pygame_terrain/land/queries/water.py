"""Water as it is drawn: a surface of triangles like the land's. Its shore is where they cross.

Only land that has water calls on this module.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import tiles
from ...checks import Doubles, Heights
from ...rect import Rect
from ...water import shores
from ...water.layer import CURRENT, NO_WATER, SURFACE, TILE
from .. import triangles
from ..grid import Grid
from ..worlds.endless_grid import EndlessGrid, Land, making_land
from ..zoning import SAND_FADE

BEACH = 3  # the last channel of `sheet`. Those before it are the layer's own.
UNDER_BANKS = 3  # samples that `sheet` carries the surface on for
RAY_CELLS = 64  # of a ray that are looked at together


def sheet(land: Land, rect: Rect) -> Heights:
    """The water of some samples, at any level, for a renderer: shape (4, depth, width).

    SURFACE goes on for UNDER_BANKS samples under the land, and is NaN beyond. CURRENT is 0 at a dry
    sample. BEACH is 1 under water, and the ground is shore where it is over a half.
    """
    around = rect.padded(UNDER_BANKS)
    water = read(land, around)
    wet = water[SURFACE] == water[SURFACE]
    water[BEACH] = 0
    if wet.any():
        heights, stride = _heights(land, around), 1 << rect.level
        level = shores.carried_on(water[SURFACE], UNDER_BANKS)
        away = shores.distances(wet, UNDER_BANKS + 2) * np.float32(stride)
        above = (heights - level).clip(0) / min(land.cell_size)
        water[BEACH] = np.fmax(1 - SAND_FADE[0] * away - SAND_FADE[1] * above, 0)
        water[SURFACE] = np.where(wet, level, np.minimum(level, heights))
    return water[:, *rect.within(around)]


def surface_at(land: Land, x: float, z: float) -> float:
    """`surfaces_at` for one point, which is many times quicker unless that is at the shore."""
    column, row, u, v = _cell(land, x, z)
    corners = read(land, Rect.sized(column, row, 2, 2))[SURFACE].ravel().tolist()
    if (dry := sum(map(math.isnan, corners))) == len(corners):
        return math.nan
    if dry:
        return float(surfaces_at(land, np.array(x), np.array(z)))
    first, middle, last = corners[0], corners[1 if u >= v else 2], corners[3]
    return float((middle - first) * max(u, v) + (last - middle) * min(u, v) + first)


def is_near(land: Land, x: float, z: float) -> bool:
    """Whether one point is near enough to water to be on its beach."""
    column, row, _, _ = _cell(land, x, z)
    around = Rect.sized(column, row, 2, 2).padded(UNDER_BANKS)
    return not np.isnan(read(land, around)[SURFACE]).all()


def surfaces_at(land: Land, x: Doubles, z: Doubles) -> Doubles:
    """The height of the surface at world points, even under a bank. NaN away from the water."""
    return np.asarray(_at(land, x, z, _surface, 1, math.nan)[0])


def currents_at(land: Land, x: Doubles, z: Doubles) -> Doubles:
    return np.moveaxis(_at(land, x, z, lambda land, rect: read(land, rect)[CURRENT], 2, 0), 0, -1)


def beach_at(land: Land, x: Doubles, z: Doubles) -> Doubles:
    return np.asarray(_at(land, x, z, lambda land, rect: sheet(land, rect)[BEACH:], 1, 0)[0])


def strided_depths(grid: Grid, across: int, down: int, rect: Rect) -> Heights:
    """The depths in a rectangle of the grid that has only every so many samples of a map.

    Each has the deepest water near it, so that a thin stream stays whole.
    """
    found = np.zeros(rect.shape, np.float32)
    spanned = Rect(rect.left * across, rect.top * down, rect.right * across, rect.bottom * down)
    for key, tile in (grid.water or NO_WATER).store.within(
        spanned.padded(max(across, down)).tiles(TILE)
    ):
        square = tiles.square(key, TILE).overlap(grid.samples)
        depth = tile[SURFACE, : square.depth, : square.width] - grid.read(square)
        z, x = np.nonzero(depth > 0)
        row = (z + square.top + down // 2) // down - rect.top
        column = (x + square.left + across // 2) // across - rect.left
        inside = (row >= 0) & (row < rect.depth) & (column >= 0) & (column < rect.width)
        np.maximum.at(found, (row[inside], column[inside]), depth[z, x][inside])
    return found


def first_crossing(land: Land, start: Doubles, direction: Doubles, far: float) -> float:
    """How far a ray goes before it meets the surface, from above or below, or else infinity.

    Between two edges of triangles, the ray's height above the surface is a straight line.
    """

    def is_wet(distance: float) -> bool:
        x, _, z = (start + distance * direction)[:, None]
        return bool(surfaces_at(land, x, z)[0] > triangles.heights_at(land, x, z)[0])

    cell, first, last = np.array(land.cell_size), 0.0, far
    place, pace = (start[::2] - land.origin) / cell, direction[::2] / cell
    if isinstance(land, Grid):
        for at, speed, side in zip(place.tolist(), pace.tolist(), land.size, strict=True):
            if not speed and not 0 <= at <= side - 1:
                return math.inf
            ends = sorted((-at / speed, (side - 1 - at) / speed)) if speed else (first, last)
            first, last = max(first, ends[0]), min(last, ends[1])
    speed = float(np.abs(pace).max())
    if speed < 1e-9:
        distance = float((surfaces_at(land, start[:1], start[2:])[0] - start[1]) / direction[1])
        return distance if 0 < distance <= far and is_wet(distance) else math.inf
    if isinstance(land, EndlessGrid):
        # As far as a ray at the land goes, but not on into the sky, where it would only make land.
        last = min(last, 4 * land.span / float(np.hypot(*pace)))
        if direction[1] > 0 and not (land.water or NO_WATER).store:
            low, high = land.height_range
            last = min(last, (high + (high - low) - start[1]) / direction[1])
    lines = [
        (at, rate)
        for at, rate in zip((*place, place[0] - place[1]), (*pace, pace[0] - pace[1]), strict=True)
        if rate
    ]
    while first < last:
        stop = min(first + RAY_CELLS / speed, last)
        cuts = [np.array([first, stop])]
        for at, rate in lines:
            low, high = sorted((at + rate * first, at + rate * stop))
            cuts.append((np.arange(math.ceil(low), math.floor(high) + 1) - at) / rate)
        along = np.unique(np.concatenate(cuts).clip(first, stop))
        x, y, z = (start + along[:, None] * direction).T
        above = y - _at(land, x, z, lambda land, rect: sheet(land, rect)[:1], 1, math.nan)[0]
        for i in np.flatnonzero((above[:-1] * above[1:] <= 0) & (above[:-1] != 0)):
            distance = float(
                along[i] + (along[i + 1] - along[i]) * above[i] / (above[i] - above[i + 1])
            )
            if is_wet(distance):
                return distance
        first = stop
    return math.inf


def read(land: Land, rect: Rect) -> Heights:
    """The layer's own channels."""
    water = land.water or NO_WATER
    if not land.endless:
        return water.read(rect)
    with making_land(None) as report:
        return water.read(rect, report)


def _cell(land: Land, x: float, z: float) -> tuple[int, int, float, float]:
    """The column and row of the cell at a point or nearest to it, and how far into it that is."""
    left, top, right, bottom = land.samples.sides
    u = min(max((x - land.origin[0]) / land.cell_size[0], left), right - 1)
    v = min(max((z - land.origin[1]) / land.cell_size[1], top), bottom - 1)
    return math.floor(u), math.floor(v), u - math.floor(u), v - math.floor(v)


def _heights(land: Land, rect: Rect) -> Heights:
    """At any level. Beyond a map's border they are those of the nearest edge."""
    if isinstance(land, EndlessGrid):
        return land.read(rect)
    x, z = (
        (at << rect.level).clip(0, side - 1)
        for at, side in zip(rect.coordinates(), land.size, strict=True)
    )
    return np.asarray(
        land.partial(Rect(int(x[0]), int(z[0, 0]), int(x[-1]) + 1, int(z[-1, 0]) + 1))[z, x]
    )


def _surface(land: Land, rect: Rect) -> Heights:
    """As in `sheet`, but only in cells that have a wet corner, which is quicker."""
    around = rect.padded(1)
    surface = read(land, around)[SURFACE]
    is_dry = np.isnan(inner := surface[1:-1, 1:-1])
    if is_dry.any() and not np.isnan(surface).all():
        banks = np.minimum(shores.carried_on(surface, 1)[1:-1, 1:-1], _heights(land, rect))
        inner = np.where(is_dry, banks, inner)
    return np.asarray(inner[None])


def _at(
    land: Land,
    x: Doubles,
    z: Doubles,
    values_of: Callable[[Land, Rect], Heights],
    channels: int,
    dry: float,
) -> NDArray[Any]:
    """`values_of` the samples, on the triangles at world points: `(channels, *x.shape)`."""
    shape, x, z = x.shape, x.reshape(-1), z.reshape(-1)
    land.check_all(x, z)
    u, v = (
        np.subtract(at, start, dtype=float) / cell
        for at, start, cell in zip((x, z), land.origin, land.cell_size, strict=True)
    )
    if np.isnan(u).any() or np.isnan(v).any():
        raise ValueError(triangles.NOT_NAN)
    left, top, right, bottom = land.samples.sides
    u, v = u.clip(left, right - 1), v.clip(top, bottom - 1)
    columns, rows = np.floor(u).astype(np.int64), np.floor(v).astype(np.int64)
    u, v, found = u - columns, v - rows, np.full((channels, len(u)), dry, float)
    groups = (
        [(0, 0, np.zeros(1, int))] if len(u) == 1 else tiles.groups(columns // TILE, rows // TILE)
    )
    for _, _, some in groups:
        column, row, across, down = columns[some], rows[some], u[some], v[some]
        rect = Rect(int(column.min()), int(row.min()), int(column.max()) + 2, int(row.max()) + 2)
        if land.water is not None and land.water.may_be_in(rect.padded(UNDER_BANKS)):
            values, column, row = values_of(land, rect), column - rect.left, row - rect.top
            first, last = values[:, row, column], values[:, row + 1, column + 1]
            middle = values[:, row + (across < down), column + (across >= down)].astype(float)
            found[:, some] = (
                (middle - first) * np.maximum(across, down)
                + (last - middle) * np.minimum(across, down)
                + first
            )
    return found.reshape(channels, *shape)
