"""Land that changes, and remembers how to change back."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import Heights
from .grid import Grid
from .ground import within

MAX_UNDO_STEPS = 100


class LocalEdit(NamedTuple):
    rows: slice
    columns: slice
    heights: Heights


Edit: TypeAlias = LocalEdit | Grid  # some heights, or the whole land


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


def change(grid: Grid, edits: list[Edit]) -> Change:
    """The rectangle round the edits, which made `grid` what it is."""
    (width, depth), (x, z), (cell_x, cell_z) = grid.size, grid.origin, grid.cell_size
    whole = slice(0, depth), slice(0, width)
    spans = [edit[:2] for edit in edits if isinstance(edit, LocalEdit)]
    rows, columns = (
        slice(min(part.start for part in parts), max(part.stop for part in parts))
        for parts in zip(*(spans if len(spans) == len(edits) else [whole]), strict=True)
    )
    # A sample shapes the triangles on both its sides.
    west, east = (x + cell_x * i for i in (max(columns.start - 1, 0), min(columns.stop, width - 1)))
    north, south = (z + cell_z * i for i in (max(rows.start - 1, 0), min(rows.stop, depth - 1)))
    return Change(west, north, east, south, rows, columns)


class History:
    """Steps to undo and to redo. A step is the edits that reverse it, to be made last first."""

    def __init__(self, budget: int) -> None:
        self._budget = budget
        self.past: deque[list[Edit]] = deque()
        self.future: deque[list[Edit]] = deque()

    def record(self, reverse: Edit, *, merge: bool) -> None:
        if merge and self.past and not self.future:
            self.past[-1].append(reverse)
        else:
            self.past.append([reverse])
        self.future.clear()
        self.trim()

    def trim(self) -> None:
        """Forget the furthest steps, until the rest fit."""
        used = sum(map(_bytes, self.past)) + sum(map(_bytes, self.future))
        while used > self._budget or len(self.past) > MAX_UNDO_STEPS:
            used -= _bytes((self.past or self.future).popleft())


def _bytes(step: list[Edit]) -> int:
    overhead = 512  # Python's own objects, so that tiny edits cannot pile up without end
    return sum(edit.heights.nbytes + overhead for edit in step)
