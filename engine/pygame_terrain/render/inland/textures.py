"""Rivers and lakes in textures, whose texels lie as those of the heights do."""

from collections.abc import Iterator
from ctypes import c_float

import numpy as np
from numpy.typing import NDArray

from ...checks import Heights
from ...gpu import gl
from ...gpu.device import Device
from ...land.grid import LEAF, Grid, build_pyramid
from ...land.worlds.endless_grid import Land
from ...rect import Rect
from ...water import layer
from ...water.layer import Water
from ..clip_levels import ClipLevel
from . import NEARNESS_STEP, texels
from .texels import Texels

UPLOAD = 1 << 16  # texels sent at a time


class WaterTextures:
    def __init__(self, device: Device, size: tuple[int, int]) -> None:
        self._device = device
        with device.all_or_none():
            self.levels = device.texture(size, 2, "f4")
            self.currents = device.texture(size, 4, "f1")
        with device.drawing_into(self.levels):
            device.gl.ClearBufferfv(gl.COLOR, 0, (c_float * 4)(*texels.dry(())))
        # The highest surface in each square of LEAF x LEAF texels, or -inf where that is dry.
        self.tops = np.full([-(-side // LEAF) for side in size[::-1]], -np.inf, np.float32)
        self._flooded: tuple[list[Heights], int, list[Heights]] | None = None
        self._wet_sums: NDArray[np.int32] | None = None

    def release(self) -> None:
        self._device.free(self.levels, self.currents)

    def copy_from(self, other: "WaterTextures") -> None:
        self._device.copy(other.levels, self.levels)
        self._device.copy(other.currents, self.currents)
        self.tops, self._wet_sums = other.tops.copy(), None

    def follow(self, clip: ClipLevel, old: Water | None, land: Land) -> Iterator[Rect]:
        """Bring a clip level from `old` to the land's water. Gives each area as it is written."""
        (x, z), stride = clip.offset, 1 << clip.level
        changed = layer.changed(old, land.water)
        areas = [clip.window]
        if changed is not None:
            areas = [
                each.coarser(stride).padded(texels.reach(land)).moved(x, z)
                for each in _runs(changed)
            ]
        for area in areas:
            area = area.tiles(LEAF).scaled(LEAF).overlap(clip.window)
            if not area.is_empty:
                self._write(area, texels.of(land, area.moved(-x, -z)._replace(level=clip.level)))
                yield area

    def fill(self, window: Rect, made: Texels | None) -> Iterator[None]:
        """Write a whole window, in pieces."""
        rows = max(UPLOAD // window.width // LEAF, 1) * LEAF
        for top in range(0, window.depth, rows):
            band = Rect.sized(window.left, window.top + top, window.width, rows).overlap(window)
            self._write(band, made and made.rows(slice(top, top + rows)))
            yield

    def flooded(self, grid: Grid) -> list[Heights]:
        """A map's pyramid, reaching up to the water: a lake may be in view when its bed is not."""
        known = self._flooded
        if known is None or known[0] is not grid.pyramid or known[1] != grid.version:
            low, high = grid.pyramid[0]
            high = np.maximum(high, self.tops[: len(high), : high.shape[1]])
            known = self._flooded = grid.pyramid, grid.version, build_pyramid(np.array([low, high]))
        return known[2]

    def any_wet(self, first: NDArray[np.int64], last: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Whether there may be water in each rectangle, given its corners' texels as [..., xz]."""
        if self._wet_sums is None:
            wet = np.pad(self.tops > -np.inf, (1, 0))
            self._wet_sums = wet.cumsum(0, np.int32).cumsum(1, np.int32)
        sums, size = self._wet_sums, self.tops.shape[::-1]
        (left, top), (right, bottom) = (
            np.minimum(np.maximum(each, 0), size).T for each in (first // LEAF, last // LEAF + 1)
        )
        wet = sums[bottom, right] - sums[bottom, left] - sums[top, right] + sums[top, left]
        return np.asarray(wet.T > 0)

    def _write(self, area: Rect, made: Texels | None) -> None:
        """`area` starts at the corner of a square of `tops`."""
        tops, box = (
            self.tops[area.tiles(LEAF).slices],
            (area.left, area.top, area.width, area.depth),
        )
        self._flooded = self._wet_sums = None
        if made is None:
            self.levels.write(texels.dry(area.shape), box)
            tops[:] = -np.inf
            return
        self.levels.write(made.levels, box)
        self.currents.write(made.currents, box)
        beside = made.levels[..., 1] >= 1 - NEARNESS_STEP
        highest = np.where(beside, made.levels[..., 0], -np.inf)
        for axis, side in enumerate(area.shape):
            highest = np.maximum.reduceat(highest, np.arange(0, side, LEAF), axis)
        tops[:] = highest


def _runs(squares: list[Rect]) -> list[Rect]:
    """Squares that lie side by side, joined, since each call of NumPy's has a price."""
    runs: list[Rect] = []
    for square in sorted(squares, key=lambda each: (each.top, each.left)):
        if runs and (runs[-1].top, runs[-1].right) == (square.top, square.left):
            runs[-1] = runs[-1].union(square)
        else:
            runs.append(square)
    return runs
