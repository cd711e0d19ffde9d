"""Immutable land on the CPU."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Heights, Pair, Progress, Size
from ..steps import convolve, running
from ..steps.brush import Brush, paint
from ..steps.passes import Executor
from ..steps.protocol import Step
from . import triangles
from .grid import Grid
from .ground import Ground


class Heightmap(Ground):
    """Land that never changes: float32 heights, `[z, x]`, with row 0 to the north.

    `array` is any real 2D array, and is copied. Sample (x, z) stands at
    `origin + (x, z) * cell_size`; `cell_size` is one number or an (x, z) pair.
    """

    def __init__(
        self, array: ArrayLike, *, cell_size: float | Pair = 1, origin: Pair = (0, 0)
    ) -> None:
        cell = checks.pair("cell_size", cell_size, checks.positive)
        west, north = checks.several("origin", origin, 2, checks.number)
        self._grid = Grid(checks.heights(array, copy=True), cell, (west, north))
        self._grid.heights.flags.writeable = False

    @classmethod
    def _adopt(cls, heights: Heights, cell_size: Pair, origin: Pair) -> "Heightmap":
        """Wrap checked heights that nobody else holds, without a copy."""
        heights.flags.writeable = False
        land = cls.__new__(cls)
        land._grid = Grid(heights, cell_size, origin)
        return land

    def __repr__(self) -> str:
        low, high = self.height_range
        return (
            f"<Heightmap {self.size[0]} x {self.size[1]}, heights {low:g} to {high:g}, "
            f"cell_size={self.cell_size}, origin={self.origin}>"
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Heightmap):
            return NotImplemented
        placed_alike = (self.cell_size, self.origin) == (other.cell_size, other.origin)
        return placed_alike and np.array_equal(self.heights, other.heights)

    def __hash__(self) -> int:
        return hash((self.size, self.cell_size, self.origin, self.height_range))

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Heightmap, cell_size=self.cell_size, origin=self.origin), (self.heights,)

    @property
    def heights(self) -> Heights:
        """The heights: read-only float32 of shape (depth, width)."""
        return self._grid.heights

    def normals(self) -> Heights:
        """Unit normals by central differences: float32 of shape (depth, width, 3)."""
        return triangles.sample_normals(self._grid)

    def apply(
        self,
        *steps: Step,
        seed: int = 0,
        brush: Brush | None = None,
        progress: Progress | None = None,
    ) -> "Heightmap":
        """A new Heightmap: this one after the steps, everywhere or under a `brush`.

        `progress` is called with the fraction done, 0 to 1. It cancels the work by raising.
        """
        running.check(steps, seed, progress)
        grid, cell_size = self._grid, self.cell_size
        if brush is None:
            heights, cell_size = running.run(
                grid.heights, steps, seed, cell_size, progress=progress
            )
        else:
            rows, columns, patch = brushed(grid, brush, steps, seed, convolve.execute, progress)
            heights = grid.heights.copy()
            heights[rows, columns] = patch
        return Heightmap._adopt(heights, cell_size, self.origin)


def generate(
    size: Size,
    *steps: Step,
    seed: int = 0,
    cell_size: float | Pair = 1,
    origin: Pair = (0, 0),
    progress: Progress | None = None,
) -> Heightmap:
    """Flat land at height 0, then the steps. The same seed and steps always give the same land.

    `size` is (width, depth) in samples, or one number for a square.
    """
    width, depth = checks.size(size)
    corner = Heightmap(np.zeros((2, 2)), cell_size=cell_size, origin=origin)
    running.check(steps, seed, progress)
    flat = Heightmap._adopt(np.zeros((depth, width), np.float32), corner.cell_size, corner.origin)
    return flat.apply(*steps, seed=seed, progress=progress)


def brushed(
    grid: Grid,
    brush: Brush,
    steps: Sequence[Step],
    seed: int,
    execute: Executor,
    progress: Progress | None,
) -> tuple[slice, slice, Heights]:
    """The rows and columns of `grid` that a brush covers, and what the steps make of them."""

    def run(window: Heights) -> Heights:
        return running.run(window, steps, seed, grid.cell_size, execute, progress)[0]

    return paint(brush, grid.heights, grid.cell_size, grid.origin, steps, run)
