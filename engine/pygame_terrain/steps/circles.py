"""The circles algorithm: raise or sink round hills at random places."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from .. import checks
from ..arrays import strips
from ..checks import Heights, Pair
from .iterated import Iterated
from .protocol import StepContext

Direction: TypeAlias = Literal["up", "down", "both"]


@dataclass(frozen=True)
class Circles(Iterated):
    """Add `iterations` hills: `d (1 + cos(pi p)) / 2` where `p = 2 * distance / diameter <= 1`.

    `displacement` (d) is a height, or (first, last) to fall linearly. `diameter` is in samples,
    or a (smallest, largest) range. Left out, both suit the map's size. With `direction="both"`,
    a coin toss makes each a hill or a hollow.
    """

    diameter: float | Pair | None = None
    direction: Direction = "both"

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.choice("direction", self.direction, get_args(Direction))
        if self.diameter is not None:
            given = checks.one_or_pair("diameter", self.diameter, checks.positive)
            checks.span("diameter", checks.pair("diameter", given, checks.positive))
            checks.settle(self, diameter=given)

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        depth, width = heights.shape
        side = max(depth, width) - 1
        across, down, spread, toss = context.random(self.iterations, 4).T
        if self.diameter is None:
            # Many small hills and a few large ones, each as high as it is wide.
            radii = side * (0.02 + 0.25 * spread**3) + 1
            amounts = self._displacements(side * 0.45)
            amounts *= radii / (side * 0.15 + 1) if self.displacement is None else 1
        else:
            smallest, largest = checks.pair("diameter", self.diameter, checks.positive)
            radii = (smallest + spread * (largest - smallest)) / 2
            amounts = self._displacements(side * 0.3)
        amounts[toss >= {"up": 1, "down": 0, "both": 0.5}[self.direction]] *= -1
        # Centres also fall up to a radius outside the map, or the borders would get fewer hills.
        xs, zs = across * (width - 1 + 2 * radii) - radii, down * (depth - 1 + 2 * radii) - radii
        for i, circle in enumerate(np.stack([xs, zs, radii, amounts], axis=1).tolist()):
            context.progress(i / self.iterations)
            _add_hill(heights, *circle)
        return heights


def _add_hill(heights: Heights, x: float, z: float, radius: float, amount: float) -> None:
    """Add one hill, touching only its bounding box."""
    top, left = max(0, math.ceil(z - radius)), max(0, math.ceil(x - radius))
    box = heights[top : math.floor(z + radius) + 1, left : math.floor(x + radius) + 1]
    # (1 + cos(pi p)) / 2 is sin((1 - p) pi / 2) squared, which is exactly 0 from the rim outwards.
    quarter = np.float32(np.pi / 2)
    dx = np.square((np.arange(box.shape[1]) + (left - x)) * (np.pi / 2 / radius), dtype=np.float32)
    dz = np.square((np.arange(box.shape[0]) + (top - z)) * (np.pi / 2 / radius), dtype=np.float32)
    for rows in strips(*box.shape):
        hill = np.sqrt(dz[rows, None] + dx)
        np.subtract(quarter, hill, out=hill)
        np.sin(hill.clip(0, quarter, out=hill), out=hill)
        hill *= hill
        hill *= amount
        box[rows] += hill
