"""Rivers and lakes. The methods are in the `water` package, which only this step's use loads."""

import math
from dataclasses import dataclass

from .. import checks
from ..checks import Heights
from .protocol import StepContext

NEEDS_ALL = (
    "Rivers needs the whole land: take it out of the brush, the Where or the step that runs it. "
    "For one river or lake, a Level has `river` and `lake`"
)


@dataclass(frozen=True, kw_only=True)
class Rivers:
    """Carve rivers and fill lakes, which drain to the sea or off a map's border.

    Land under `sea_level` is the sea, and None means that there is none. `density` scales the
    number of springs, and `width` the rivers' width. A river cuts through the rim of a hollow by up
    to `cut`, as a share of the land's range of heights, and what is deeper stays as a lake.
    It takes the place of any water that the land had.
    """

    sea_level: float | None = 0.0
    density: float = 1.0
    width: float = 1.0
    cut: float = 0.04

    def __post_init__(self) -> None:
        sea = self.sea_level
        is_dry = sea is None or (isinstance(sea, float) and sea == -math.inf)
        checks.settle(
            self,
            sea_level=-math.inf if is_dry else checks.number("sea_level", sea),
            density=checks.number("density", self.density, 0.01, 10),
            width=checks.number("width", self.width, 0.1, 4),
            cut=checks.number("cut", self.cut, 0.001, 1),
        )

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        """Heights alone cannot hold water, so `generate` and `apply` run this step another way."""
        raise ValueError(NEEDS_ALL)
