"""Land that a filter has left on the GPU, and that the CPU reads back only as it needs it."""

import threading
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..checks import Heights, Pair
from ..filtering import convolve
from ..filtering.plans import Plan, run_plan
from ..land.grid import Grid, build_pyramid
from . import bounds
from .links import Link

SQUARE = 128  # samples along the side of what is read back at a time


class Derivation(NamedTuple):
    """How to make the heights again. `base` has all of its own on the CPU."""

    base: Grid
    plan: Plan


class FilteredGrid(Grid):
    """Where GL is out of reach (another thread, a closed window), the CPU runs the filters again.

    It gets the same heights but for rounding, and sets `replayed`: `texture` must then follow.
    """

    def __init__(self, link: Link, derivation: Derivation, overview: Heights) -> None:
        base = derivation.base
        super().__init__(np.empty(base.size[::-1], np.float32), base.cell_size, base.origin)
        self.derivation: Derivation | None = derivation  # until all the heights are here
        self.texture: moderngl.Texture | None = None  # set while one holds these heights
        self.pending, self.replayed = True, False
        self._link, self._overview, self._filling = link, overview, threading.RLock()
        self._range = float(overview[0].min()), float(overview[1].max())
        self._missing = np.ones([-(-side // SQUARE) for side in base.size[::-1]], bool)

    def partial(self, rows: slice, columns: slice) -> Heights:
        if self.pending:
            top, left = rows.start // SQUARE, columns.start // SQUARE
            bottom, right = (rows.stop - 1) // SQUARE + 1, (columns.stop - 1) // SQUARE + 1
            if b"\1" in self._missing[top:bottom, left:right].tobytes():  # quicker than `any`
                wanted = np.zeros_like(self._missing)
                wanted[top:bottom, left:right] = True
                self._fill(wanted)
        return self._heights

    def cells(self, rows: NDArray[Any], columns: NDArray[Any]) -> Heights:
        if self.pending:
            rows, columns = rows.astype(np.intp), columns.astype(np.intp)
            wanted = np.zeros_like(self._missing)
            for z in rows // SQUARE, (rows + 1) // SQUARE:
                for x in columns // SQUARE, (columns + 1) // SQUARE:
                    wanted[z, x] = True
            if (wanted & self._missing).any():
                self._fill(wanted)
        return self._heights

    def write(self, rows: slice, columns: slice, patch: Heights) -> None:
        with self._filling:  # or a replay on another thread could leave it out of the pyramid
            super().write(rows, columns, patch)

    def catch_up(self) -> None:
        """Read back one more row of squares."""
        top = SQUARE * int(self._missing.any(axis=1).argmax())
        self.partial(slice(top, top + 1), slice(0, self.size[0]))

    @property
    def height_range(self) -> Pair:
        return super().height_range if self.version else self._range

    @property
    def overview(self) -> Heights:
        return super().overview if self.version else self._overview

    @cached_property
    def pyramid(self) -> list[Heights]:
        texture, link = self.texture, self._link
        if texture is None or self.replayed or not link.reachable():
            return Grid(self.heights, self.cell_size, self.origin).pyramid
        return build_pyramid(link.call(partial(bounds.tile_bounds, link.device, texture)))

    def _fill(self, wanted: NDArray[np.bool_]) -> None:
        with self._filling:
            if self.derivation is None:
                return  # another thread came first
            if self.texture is not None and self._link.reachable():
                self._link.call(partial(self._read, self.texture, wanted & self._missing))
            else:
                self._replay(self.derivation)
            if not self._missing.any():
                self.pending, self.derivation = False, None

    def _read(self, texture: moderngl.Texture, wanted: NDArray[np.bool_]) -> None:
        for squares, (rows, columns) in _runs(wanted):
            part = self._heights[rows, columns]
            values = part if part.flags.c_contiguous else np.empty_like(part)
            self._link.device.read(texture, values, (columns.start, rows.start))
            if values is not part:
                part[:] = values
            self._missing[squares] = False

    def _replay(self, derivation: Derivation) -> None:
        base, plan = derivation
        heights = run_plan(base.heights, plan, convolve.execute, lambda fraction: None)
        for _, samples in _runs(self._missing):
            self._heights[samples] = heights[samples]
        self.pyramid = Grid(self._heights, self.cell_size, self.origin).pyramid
        self._missing[:], self.replayed = False, True
        self.version += 1


def _runs(squares: NDArray[np.bool_]) -> Iterator[tuple[tuple[int, slice], tuple[slice, slice]]]:
    """Each run of true squares along a row, and its samples."""
    for row in np.flatnonzero(squares.any(axis=1)).tolist():
        (ends,) = np.diff(squares[row], prepend=False, append=False).nonzero()
        rows = slice(row * SQUARE, (row + 1) * SQUARE)
        for first, last in ends.reshape(-1, 2).tolist():
            yield (row, slice(first, last)), (rows, slice(first * SQUARE, last * SQUARE))
