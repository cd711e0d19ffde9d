"""Thermal erosion: what is too steep slides."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from .. import checks
from ..checks import Pair
from ..filtering.passes import Pass, Stencil
from .filters import Filter


@dataclass(frozen=True)
class ThermalErosion(Filter):
    """Let slopes steeper than `angle` degrees crumble into scree. Material is conserved.

    In each iteration, every two neighbours trade a ninth of the height by which they differ
    beyond that angle.
    """

    iterations: int = 30
    _: KW_ONLY
    angle: float = 35.0

    def __post_init__(self) -> None:
        checks.settle(
            self,
            iterations=checks.whole("iterations", self.iterations, 0, checks.MAX_PASSES),
            angle=checks.number("angle", self.angle, 0, 89.9),
        )

    @property
    def reach(self) -> int:
        return self.iterations

    def _plan(self, shape: tuple[int, ...], cell_size: Pair) -> Sequence[Pass]:
        around = np.array([-1.0, 0, 1])
        distance = np.hypot(around * cell_size[0], around[:, None] * cell_size[1])
        stable = distance * math.tan(math.radians(self.angle))
        return [Stencil("talus", stable, "renormalize", rate=1 / 9, repeat=self.iterations)]
