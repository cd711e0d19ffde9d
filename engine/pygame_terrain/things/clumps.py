"""Where plants crowd and where they leave clearings, in a form that a shader can read too."""

from dataclasses import dataclass

import numpy as np

from .. import hashing
from ..arrays import smoothstep
from ..checks import Doubles
from ..land.value_noise import READS, TABLE, bilinear

CLUMP_NOISE = TABLE
CLUMPS_ACROSS = 8  # the table is this many woods wide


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
            bilinear(u[0] * x + u[1] * z + u[2], v[0] * x + v[1] * z + v[2])
            for u, v in self.lookups(0, 0)
        )
        floor, low, high = self.ramp
        wooded = smoothstep(((first + second) / 2 - low) / (high - low))
        return floor + (1 - floor) * wooded, first - second
