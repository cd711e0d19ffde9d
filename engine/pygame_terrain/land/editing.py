"""What a Level tells a game about a change."""

from dataclasses import dataclass, field
from typing import overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..rect import Rect
from .ground import within


@dataclass(frozen=True)
class Change:
    """Where a Level has changed.

    `heights[rows, columns]` holds every changed sample. The four sides, in world units, enclose
    every point whose height or paint may differ. On a World, `rows` and `columns` count from its
    origin, and a change to all of it has infinite sides. `heights` is whether any height moved:
    after paint alone, a collider need not be made again.
    """

    west: float
    north: float
    east: float
    south: float
    rows: slice
    columns: slice
    heights: bool = field(default=True, compare=False)

    @overload
    def contains(self, x: float, z: float) -> bool: ...
    @overload
    def contains(self, x: ArrayLike, z: ArrayLike) -> NDArray[np.bool_]: ...
    def contains(self, x: ArrayLike, z: ArrayLike) -> bool | NDArray[np.bool_]:
        """Whether (x, z), numbers or arrays, is in the changed rectangle."""
        return within(x, z, Rect(self.west, self.north, self.east, self.south))
