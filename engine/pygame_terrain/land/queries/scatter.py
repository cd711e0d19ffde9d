"""Seeded places for trees, rocks and spawn points."""

import math

import numpy as np

from ... import checks
from ...checks import Doubles, Pair
from ...steps.protocol import StepContext
from ..layers.holes import Holes
from ..triangles import heights_at, normals_at
from ..worlds.endless_grid import CHUNK, EndlessGrid, Land
from .wetness import levels_at

BATCH = 8192
MAX_AREA = 16_500**2  # cells of a World: as many as the largest map has
VAST = 4096**2  # cells of a World: no cache holds them, so each batch would make them again
PATIENCE = 32  # batches without a single new point before the land counts as full


def scatter(
    land: Land,
    holes: Holes | None,
    count: int,
    height: Pair,
    slope: Pair,
    spacing: float,
    seed: int,
    area: object,
) -> Doubles:
    """Throw darts, and keep those on suitable ground and clear of the ones already kept."""
    corner, extent = _rectangle(land, area)
    if min(extent) < 0:
        return np.empty((0, 3))
    stream = StepContext(f"{seed}/scatter", land.cell_size, lambda fraction: None)
    taken: dict[tuple[int, int], list[Pair]] = {}
    kept: list[list[float]] = []

    def claim(x: float, z: float) -> bool:
        column, row = math.floor(x / spacing), math.floor(z / spacing)
        for i in (column, column - 1, column + 1):
            for j in (row, row - 1, row + 1):
                for other in taken.get((i, j), ()):
                    if math.dist(other, (x, z)) < spacing:
                        return False
        taken.setdefault((column, row), []).append((x, z))
        return True

    vast = isinstance(land, EndlessGrid) and math.prod(np.divide(extent, land.cell_size)) > VAST
    idle = 0
    while len(kept) < count and idle < (1 if vast else PATIENCE):
        darts, before, fitting = corner + stream.random(BATCH, 2) * extent, len(kept), 0
        while len(darts) and len(kept) < count:
            # Testing a dart may make new land, so a World tests few more than it needs.
            taking = max(count - len(kept), (BATCH - len(darts)) // 2) + BATCH * bool(idle)
            points, darts = _suitable(land, holes, darts[:taking], height, slope), darts[taking:]
            fitting += len(points)
            for point in points:
                if len(kept) < count and (not spacing or claim(point[0], point[2])):
                    kept.append(point)
        # The last gaps of a crowded map take very long to hit, so a rare hit counts as a miss.
        idle = 0 if (len(kept) - before) * 200 > fitting else idle + 1
    return np.array(kept).reshape(-1, 3)


def _suitable(
    land: Land, holes: Holes | None, darts: Doubles, height: Pair, slope: Pair
) -> list[list[float]]:
    x, z = darts.T
    y, tilt = heights_at(land, x, z), np.degrees(np.arccos(normals_at(land, x, z)[:, 1]))
    fits = (y >= height[0]) & (y <= height[1]) & (tilt >= slope[0]) & (tilt <= slope[1])
    if holes:
        fits &= ~holes.at(x, z)
    if land.water is not None:
        fits &= np.isnan(levels_at(land, None, x, z))
    return list(np.stack([x, y, z], axis=1)[fits].tolist())


def _rectangle(land: Land, area: object) -> tuple[Pair, Pair]:
    """The corner and extent of the land within `area`. With none there, an extent is negative."""
    if area is None:
        if isinstance(land, EndlessGrid):
            raise ValueError("a World is endless: give scatter an area=(west, north, width, depth)")
        return land.origin, land.extent
    west, north, width, depth = checks.area("area", area)
    if isinstance(land, EndlessGrid):
        land.check(west, north)
        land.check(west + width, north + depth)
        if (width / land.cell_size[0] + CHUNK) * (depth / land.cell_size[1] + CHUNK) > MAX_AREA:
            raise ValueError(
                f"an area of {width:g} x {depth:g} is too much of a World to make at once: keep to "
                f"about {math.isqrt(MAX_AREA):,} cells a side, and scatter piece by piece"
            )
        return (west, north), (width, depth)
    left, top, right, bottom = land.bounds.sides
    east, south = min(west + width, right), min(north + depth, bottom)
    west, north = max(west, left), max(north, top)
    return (west, north), (east - west, south - north)
