"""A map's heights on the GPU."""

import math
import time

import moderngl
import numpy as np

from ..land.grid import Grid
from .device import Area, Device, bands

UPLOAD = 1 << 18  # samples sent at a time
MAX_STALE_AREAS = 16  # more than these are sent as the one rectangle round them all


class HeightTexture:
    """`texture` is R32F, with a texel for each sample of `grid`.

    Both may be replaced, by others of the same size. They agree after `upload`.
    """

    def __init__(self, device: Device, grid: Grid) -> None:
        device.check_size(grid.size, "the map")
        self._device, self.grid = device, grid
        self.texture = device.texture(grid.size, 1, "f4")
        self.texture.filter = moderngl.NEAREST, moderngl.NEAREST
        self._stale: list[Area] = [(0, 0, *grid.size)]

    def release(self) -> None:
        self._device.free(self.texture)

    def load(self, grid: Grid) -> None:
        """Stand for another grid of the same size. Needs no GL."""
        self.grid, self._stale = grid, [(0, 0, *grid.size)]

    def touch(self, rows: slice, columns: slice) -> None:
        """Note that these samples of the grid have changed. Needs no GL."""
        self._stale.append((columns.start, rows.start, columns.stop, rows.stop))
        if len(self._stale) > MAX_STALE_AREAS:
            left, top, right, bottom = zip(*self._stale, strict=True)
            self._stale = [(min(left), min(top), max(right), max(bottom))]

    def upload(self, seconds: float = math.inf) -> bool:
        """Spend up to about `seconds` on sending what has changed. Returns whether all is sent."""
        deadline = time.perf_counter() + seconds
        while self._stale and time.perf_counter() < deadline:
            area = self._stale[-1]
            left, top, right, bottom = next(bands(area, UPLOAD))
            piece = np.ascontiguousarray(self.grid.heights[top:bottom, left:right])
            self.texture.write(piece, (left, top, right - left, bottom - top))
            self._stale[-1:] = [(left, bottom, right, area[3])] if bottom < area[3] else []
        return not self._stale
