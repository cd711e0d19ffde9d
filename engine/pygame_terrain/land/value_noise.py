"""A table of noise that NumPy and a shader read alike. Woods and the borders of biomes use it."""

import math

import numpy as np
from numpy.typing import NDArray

from .. import hashing
from ..arrays import smoothstep
from ..checks import Doubles

SIDE = 256
OCTAVES = ((8, 0.62), (16, 0.36), (32, 0.22), (64, 0.12))  # (bumps along a side, their height)
# The table is read twice, turned and scaled so that the two never come back into step.
READS = np.array([[[0.96, 0.28], [-0.28, 0.96]], [[0.3819, -0.4859], [0.4859, 0.3819]]])


def _table() -> NDArray[np.uint8]:
    """Value noise that tiles, about the middle of a byte's range."""
    total = np.full((SIDE, SIDE), 0.5)
    for bumps, height in OCTAVES:
        index = np.arange(bumps)
        values = height * (hashing.quarter(hashing.lattice(bumps, index, index[:, None]), 0) - 0.5)
        cell, within = np.divmod(np.arange(SIDE), SIDE // bumps)
        blend = smoothstep(within[:, None] * bumps / SIDE)
        for _ in "xz":
            values = (values[cell] * (1 - blend) + values[(cell + 1) % bumps] * blend).T
        total += values - round(float(values.mean()), 3)
    return np.asarray(np.rint(255 * total.clip(0, 1)), np.uint8)


TABLE = _table()
_WRAPPED = np.pad(TABLE, (0, 1), "wrap").ravel() / 255


def bilinear(u: Doubles, v: Doubles) -> Doubles:
    """TABLE as OpenGL samples a repeating texture."""
    u, v = u * SIDE - 0.5, v * SIDE - 0.5
    column, row = np.floor(u), np.floor(v)
    at = (row.astype(np.int64) & SIDE - 1) * (SIDE + 1) + (column.astype(np.int64) & SIDE - 1)
    a, b, c, d = (_WRAPPED.take(at + step) for step in (0, 1, SIDE + 1, SIDE + 2))
    u, v = u - column, v - row
    upper = a + (b - a) * u
    return np.asarray(upper + (c + (d - c) * u - upper) * v)


def at(u: float, v: float) -> float:
    """`bilinear` for one place."""
    u, v = u * SIDE - 0.5, v * SIDE - 0.5
    column, row = math.floor(u), math.floor(v)
    first, item = row % SIDE * (SIDE + 1) + column % SIDE, _WRAPPED.item
    a, b, c, d = item(first), item(first + 1), item(first + SIDE + 1), item(first + SIDE + 2)
    upper = a + (b - a) * (u - column)
    return float(upper + (c + (d - c) * (u - column) - upper) * (v - row))
