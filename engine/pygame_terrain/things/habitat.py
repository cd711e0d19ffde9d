"""The one region that a kind of plant keeps to, where a Look has biomes."""

import math
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Doubles
from ..rect import Rect

if TYPE_CHECKING:
    from ..land.borders import Borders

# In samples of the borders' lattice. A wider area is not searched: it may hold any region.
WIDEST = 1024


class Habitat(NamedTuple):
    borders: "Borders"
    region: int

    def holds(self, x: Doubles, z: Doubles, dice: Doubles) -> NDArray[np.bool_]:
        """Which candidates it keeps: its share of them, by a throw from 0 to 1 for each.

        The regions divide the throws among them. So a kind that grows on both sides of a border is
        as dense there as anywhere, and never stands twice in one place.
        """
        shares = self.borders.shares(x, z)
        first = shares[: self.region].sum(axis=0)
        return np.asarray((dice >= first) & (dice < first + shares[self.region]))

    def touches(self, area: Rect) -> bool:
        """If not, none of its plants is in that area."""
        return _showing(self.borders, area)[self.region]

    def is_within(self, x: float, z: float, radius: float) -> bool:
        """`touches`, for a square that is rounded outwards so that most frames ask the same."""
        step = 2.0 ** math.frexp(radius / 8)[1]
        column, row, reach = round(x / step), round(z / step), math.ceil(radius / step) + 1
        return _showing_round(self.borders, column, row, reach, step)[self.region]


def _showing(borders: "Borders", area: Rect) -> list[bool]:
    across, down = borders.lattice.spacing
    if max(area.width / across, area.depth / down) > WIDEST:
        return [True] * (borders.count + 1)
    return borders.showing(area)


@lru_cache(maxsize=256)
def _showing_round(
    borders: "Borders", column: int, row: int, reach: int, step: float
) -> list[bool]:
    return _showing(borders, Rect(column, row, column, row).padded(reach).scaled(step))
