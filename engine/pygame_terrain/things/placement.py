"""Endless points, no two closer than a spacing, of which any rectangle can be had alone.

The plane is cut into cells as wide as the spacing, each with a point or none, so only neighbours
can be too close. Cells come in tiles, and each tile takes one of a few Poisson-disk patterns by a
hash of its position. All patterns share their first row and column, so any two may meet.
"""

import math
from functools import cache
from itertools import product

import numpy as np

from .. import hashing
from ..checks import Doubles
from ..hashing import Bits

PATTERN_SIDE = 32  # cells along a side
PATTERNS = 16
DARTS = 10  # thrown at each cell
CLEARANCE = 1.001  # in cells: the excess covers rounding, out to MAX_CELL
MAX_CELL = 2**40
DENSITY = 0.6  # points to a cell


def points(
    key: int, spacing: float, west: float, north: float, east: float, south: float
) -> tuple[Doubles, Doubles, Bits]:
    """x, z and random bits of the points with west <= x < east and north <= z < south."""
    # Each key has its own cells, or all the plants of one spacing would share the tiles' borders.
    shift_x, shift_z = ((key >> bit) % 65536 * PATTERN_SIDE / 65536 for bit in (32, 48))
    columns, rows = _cells(west, east, spacing, shift_x), _cells(north, south, spacing, shift_z)
    tile_columns, tile_rows = columns // PATTERN_SIDE, rows // PATTERN_SIDE
    choices = hashing.lattice(key ^ 1, np.unique(tile_columns), np.unique(tile_rows)[:, None])
    chosen = (choices % np.uint64(PATTERNS)).astype(np.intp)
    chosen = chosen[tile_rows - tile_rows[0]][:, tile_columns - tile_columns[0]]
    u, v = _patterns().reshape(2, -1).take(_index(chosen, rows[:, None], columns), axis=1)
    x, z = (columns + (u - shift_x)) * spacing, (rows[:, None] + (v - shift_z)) * spacing
    inside = (x >= west) & (x < east) & (z >= north) & (z < south)
    return x[inside], z[inside], hashing.lattice(key, columns, rows[:, None])[inside]


def _index(pattern: np.ndarray, row: np.ndarray, column: np.ndarray) -> np.ndarray:
    """Of cells in the flattened patterns. Rows and columns wrap round."""
    side = PATTERN_SIDE
    return np.asarray((pattern * side + row % side) * side + column % side)


def _cells(start: float, end: float, spacing: float, shift: float) -> np.ndarray:
    first, last = start / spacing + shift, max(start, end) / spacing + shift
    rounding = CLEARANCE - 1
    return np.arange(math.floor(first - rounding), math.floor(last + rounding) + 1, dtype=np.int64)


@cache
def _patterns() -> Doubles:
    """[u or v, pattern, row, column]: where in its cell a point is, or NaN if there is none."""
    first = np.full((2, 1, PATTERN_SIDE, PATTERN_SIDE), np.nan)
    _throw_darts(first, 0)
    patterns = np.repeat(first, PATTERNS, axis=1)
    patterns[:, :, 1:, 1:] = np.nan
    _throw_darts(patterns, 1)
    return patterns


def _throw_darts(patterns: Doubles, start: int) -> None:
    """Fill empty cells from row and column `start` on, in tiles that wrap round.

    Cells two apart cannot clash, so a quarter of them take their darts at once.
    """
    flat = patterns.reshape(2, -1)
    pattern, row, column = np.indices(patterns.shape[1:]).reshape(3, -1)
    phase = np.where((row >= start) & (column >= start), row % 2 * 2 + column % 2, -1)
    around = np.array([step for step in product((-1, 0, 1), repeat=2) if any(step)])
    across, down = around.T[..., None]
    neighbors = _index(pattern, row + down, column + across)
    for dart in range(4 * DARTS):
        cells = np.flatnonzero((phase == dart % 4) & np.isnan(flat[0]))
        bits = hashing.lattice(start, cells, dart)
        u, v = hashing.quarter(bits, 0), hashing.quarter(bits, 1)
        other_u, other_v = flat.take(neighbors[:, cells], axis=1)
        clash = (other_u + across - u) ** 2 + (other_v + down - v) ** 2 < CLEARANCE**2
        clear = ~clash.any(axis=0)
        flat[:, cells[clear]] = u[clear], v[clear]
