"""Seeded places for trees, rocks and spawn points."""

import math

import numpy as np

from ..checks import Doubles, Pair
from ..steps.protocol import StepContext
from .grid import Grid
from .triangles import heights_at, normals_at

BATCH = 8192
PATIENCE = 32  # batches without a single new point before the land counts as full


def scatter(
    grid: Grid, count: int, height: Pair, slope: Pair, spacing: float, seed: int
) -> Doubles:
    """Throw darts, and keep those on suitable ground and clear of the ones already kept."""
    stream = StepContext(f"{seed}/scatter", grid.cell_size, lambda fraction: None)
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

    idle = 0
    while len(kept) < count and idle < PATIENCE:
        x, z = (grid.origin + stream.random(BATCH, 2) * grid.extent).T
        y, tilt = heights_at(grid, x, z), np.degrees(np.arccos(normals_at(grid, x, z)[:, 1]))
        fits = (y >= height[0]) & (y <= height[1]) & (tilt >= slope[0]) & (tilt <= slope[1])
        before = len(kept)
        for point in np.stack([x, y, z], axis=1)[fits].tolist():
            if len(kept) < count and (not spacing or claim(point[0], point[2])):
                kept.append(point)
        # The last gaps of a crowded map take for ever to hit, so rare luck counts as none.
        idle = 0 if (len(kept) - before) * 200 > fits.sum() else idle + 1
    return np.array(kept).reshape(-1, 3)
