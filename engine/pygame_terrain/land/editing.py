"""What a Terrain tells a game about a change."""

from dataclasses import dataclass
from typing import overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .grid import Grid
from .ground import within


@dataclass(frozen=True)
class Change:
    """Where a Terrain has changed.

    `heights[rows, columns]` holds every changed sample. The four sides, in world units, enclose
    every point whose height may differ.
    """

    west: float
    north: float
    east: float
    south: float
    rows: slice
    columns: slice

    @overload
    def contains(self, x: float, z: float) -> bool: ...
    @overload
    def contains(self, x: ArrayLike, z: ArrayLike) -> NDArray[np.bool_]: ...
    def contains(self, x: ArrayLike, z: ArrayLike) -> bool | NDArray[np.bool_]:
        """Whether (x, z), numbers or arrays, is in the changed rectangle."""
        return within(x, z, self.west, self.north, self.east, self.south)


def change(grid: Grid, rows: slice, columns: slice) -> Change:
    """The rectangle round some changed samples of `grid`."""
    (width, depth), (x, z), (cell_x, cell_z) = grid.size, grid.origin, grid.cell_size
    # A sample shapes the triangles on both its sides.
    west, east = (x + cell_x * i for i in (max(columns.start - 1, 0), min(columns.stop, width - 1)))
    north, south = (z + cell_z * i for i in (max(rows.start - 1, 0), min(rows.stop, depth - 1)))
    return Change(west, north, east, south, rows, columns)
