"""Land that a filter has left on the GPU, and that the CPU reads back only as it needs it."""

import mmap
import sys
import weakref
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..checks import Heights
from ..filtering import convolve
from ..filtering.plans import Plan, run_plan
from ..land.grid import Grid
from ..land.layers.heights import MapHeights
from ..rect import Rect
from . import forks
from .contexts import GLContext

SQUARE = 128  # samples along the side of what is read back at a time
Squares = NDArray[np.bool_]  # a flag for each


class Derivation(NamedTuple):
    """How to make the heights again: run `plan` on `base`, which is wholly on the CPU."""

    base: MapHeights
    plan: Plan


class FilteredGrid(Grid):
    """A grid whose heights are in a texture, and are read back square by square.

    Where GL is out of reach (another thread, a closed window), the CPU runs the filters again.

    That gives the same heights but for rounding, and counts as a write, so the texture follows.
    """

    def __init__(
        self, context: GLContext, derivation: Derivation, pyramid: list[Heights], asked: Squares
    ) -> None:
        """Queries note the squares that they read in `asked`."""
        base = derivation.base.land
        super().__init__(_unwritten(base.size), base.cell_size, base.origin)
        self.derivation: Derivation | None = derivation  # until all the heights are here
        self.texture: moderngl.Texture | None = None  # set while one holds these heights
        # Puts these heights back into a texture, after undo has returned to them.
        self.restore: weakref.WeakMethod[Callable[[Grid], None]] | None = None
        self.pyramid, self.pending = pyramid, True
        self.context, self._filling = context, forks.RLock()
        self._asked, self._missing = asked, np.ones_like(asked)

    def partial(self, rect: Rect) -> Heights:
        if self.pending:
            squares = rect.tiles(SQUARE).slices
            self._asked[squares] = True
            if b"\1" in self._missing[squares].tobytes():  # quicker than `any`
                wanted = np.zeros_like(self._missing)
                wanted[squares] = True
                self.fill(wanted)
        return self._heights

    def cells(self, rows: NDArray[Any], columns: NDArray[Any]) -> Heights:
        if self.pending:
            rows, columns = rows.astype(np.intp), columns.astype(np.intp)
            wanted = np.zeros_like(self._missing)
            for z in rows // SQUARE, (rows + 1) // SQUARE:
                for x in columns // SQUARE, (columns + 1) // SQUARE:
                    wanted[z, x] = True
            self._asked |= wanted
            if (wanted & self._missing).any():
                self.fill(wanted)
        return self._heights

    def write(self, rect: Rect, values: Heights) -> None:
        with self._filling:  # or a replay on another thread could leave it out of the pyramid
            super().write(rect, values)

    def complete(self) -> None:
        self.fill(np.ones_like(self._missing))

    def catch_up(self) -> None:
        """Read back one more row of squares."""
        wanted = np.zeros_like(self._missing)
        wanted[self._missing.any(axis=1).argmax()] = True
        self.fill(wanted)

    def fill(self, wanted: Squares) -> None:
        """Bring at least these squares up to date."""
        with self._filling:
            if self.derivation is None:
                return  # all are here already
            reachable, restore = self.context.reachable(), self.restore and self.restore()
            if reachable and restore and self.texture is None:
                self.context.call(partial(restore, self))
            if reachable and self.texture is not None:
                self.context.call(partial(self._read, self.texture, wanted & self._missing))
            else:
                self._replay(self.derivation)
            if not self._missing.any():
                self.pending, self.derivation = False, None

    def _read(self, texture: moderngl.Texture, wanted: Squares) -> None:
        for squares, (rows, columns) in _runs(wanted):
            part = self._heights[rows, columns]
            values = part if part.flags.c_contiguous else np.empty_like(part)
            self.context.device.read(texture, values, (columns.start, rows.start))
            if values is not part:
                part[:] = values
            self._missing[squares] = False

    def _replay(self, derivation: Derivation) -> None:
        base, plan = derivation
        heights = run_plan(base.as_grid().heights, plan, convolve.execute, lambda fraction: None)
        for _, samples in _runs(self._missing):
            self._heights[samples] = heights[samples]
        self.pyramid = Grid(self._heights, self.cell_size, self.origin).pyramid
        self.note_written(self.samples)
        self._missing[:] = False


def no_squares(size: tuple[int, int]) -> Squares:
    return np.zeros([-(-side // SQUARE) for side in size[::-1]], bool)


def _unwritten(size: tuple[int, int]) -> Heights:
    """Like `np.empty`, but without Linux's huge pages, which are slow to touch for one square."""
    heights = np.empty(size[::-1], np.float32)
    if sys.platform == "linux":
        memory = mmap.mmap(-1, heights.nbytes, mmap.MAP_PRIVATE)
        heights = np.frombuffer(memory, np.float32).reshape(heights.shape)
    return heights


def _runs(squares: Squares) -> Iterator[tuple[tuple[int, slice], tuple[slice, slice]]]:
    """Each run of true squares along a row, and its samples."""
    for row in np.flatnonzero(squares.any(axis=1)).tolist():
        (ends,) = np.diff(squares[row], prepend=False, append=False).nonzero()
        rows = slice(row * SQUARE, (row + 1) * SQUARE)
        for first, last in ends.reshape(-1, 2).tolist():
            yield (row, slice(first, last)), (rows, slice(first * SQUARE, last * SQUARE))
