"""Where plants crowd and where they leave clearings, in a form that a shader can read too."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import hashing
from ..arrays import smoothstep
from ..checks import Doubles

SIDE = 256
CLUMPS_ACROSS = 8  # the table is this many woods wide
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


CLUMP_NOISE = _table()
_WRAPPED = np.pad(CLUMP_NOISE, (0, 1), "wrap").ravel() / 255


@dataclass(frozen=True)
class Clumping:
    """`clump`, 0 to 1, is how strongly plants keep to woods, which are about `size` across."""

    clump: float
    size: float
    seed: int

    @property
    def ramp(self) -> tuple[float, float, float]:
        """The chance in a clearing, and the table's values between which it rises to 1."""
        loose = 1 - self.clump
        middle, edge = 0.6 - 0.27 * loose, 0.02 + 0.08 * loose
        return loose * loose * loose, middle - edge, middle + edge

    def lookups(self, x: float, z: float) -> Doubles:
        """For each read, the (2, 3) matrix from (dx, dz, 1), measured from (x, z), to uv.

        All its numbers are small, so single precision will do however far out (x, z) is.
        """
        turns = READS / (CLUMPS_ACROSS * self.size)
        shifts = hashing.quarter(hashing.lattice(hashing.key(f"{self.seed}/woods"), range(4), 0), 0)
        starts = (turns[..., 0] * x + turns[..., 1] * z + shifts.reshape(2, 2)) % 1
        return np.concatenate([turns, starts[..., None]], axis=2)

    def chance(self, x: Doubles, z: Doubles) -> Doubles:
        """The share of plants that grow at each point."""
        return self.sample(x, z)[0]

    def sample(self, x: Doubles, z: Doubles) -> tuple[Doubles, Doubles]:
        """`chance`, and an unrelated number round 0 that drifts as slowly, to vary colours by."""
        first, second = (
            _bilinear(u[0] * x + u[1] * z + u[2], v[0] * x + v[1] * z + v[2])
            for u, v in self.lookups(0, 0)
        )
        floor, low, high = self.ramp
        wooded = smoothstep(((first + second) / 2 - low) / (high - low))
        return floor + (1 - floor) * wooded, first - second


def _bilinear(u: Doubles, v: Doubles) -> Doubles:
    """CLUMP_NOISE as OpenGL samples a repeating texture."""
    u, v = u * SIDE - 0.5, v * SIDE - 0.5
    column, row = np.floor(u), np.floor(v)
    at = (row.astype(np.int64) & SIDE - 1) * (SIDE + 1) + (column.astype(np.int64) & SIDE - 1)
    a, b, c, d = (_WRAPPED.take(at + step) for step in (0, 1, SIDE + 1, SIDE + 2))
    u, v = u - column, v - row
    upper = a + (b - a) * u
    return np.asarray(upper + (c + (d - c) * u - upper) * v)
