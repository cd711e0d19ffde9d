"""Hydraulic erosion: rivers cut valleys.

Water moves one cell a round, so the work goes from a coarse grid, where the main valleys form, to
the full one. `drainage.py` has the rounds.
"""

import math
from dataclasses import KW_ONLY, dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .. import checks, hashing, parallel
from ..arrays import resample, smoothstep, strips
from ..checks import Heights, Progress
from ..endless.cache import CACHE
from ..endless.fields import doubled, parent
from ..endless.stages import Added, Stage, survey_level
from ..progress import between, share
from ..rect import Rect
from .drainage import LEAST_SLOPE, PREFERENCE, RING, UPLIFT_CELL, Drainage, inner_length
from .protocol import ADDED_LATER, StepContext, stored_options

COARSEST = 64  # cells along the longer side of the first grid, at least
FINEST = 2048  # the most cells along the last grid; finer detail is not eroded
SOFTNESS = 0.016  # how easily the first grid erodes, at strength 1
HARDENING = 0.55  # each finer grid multiplies the softness by this
FIRST_ROUNDS = 3, 2  # the two coarsest grids run this many times the iterations

WINDOW_STRIDE = 256  # samples between the windows that a World is eroded in
# In samples: the margin that is discarded round a window, and the overlap in which neighbours are
# blended.
WINDOW_MARGIN, WINDOW_BLEND = 24, 16


@dataclass(frozen=True)
class HydraulicErosion:
    """Let rain carve branching valleys and sharp ridges, and silt up the pits.

    `iterations` are run at each scale, and more at the two coarsest. `strength`, 0 to 4, is
    how deep they cut. The land stays within its original range of heights: summits that would rise
    above it are cut flat, unless `keep_peaks` scales the land to fit instead. A World has no
    highest point to stay under, so it always keeps its peaks.
    """

    iterations: int = 60
    _: KW_ONLY
    strength: float = 1.0
    keep_peaks: bool = field(default=False, metadata={ADDED_LATER: True})

    def __post_init__(self) -> None:
        checks.settle(
            self,
            iterations=checks.whole("iterations", self.iterations, 0, checks.MAX_PASSES),
            strength=checks.number("strength", self.strength, 0, 4),
            keep_peaks=checks.flag("keep_peaks", self.keep_peaks),
        )

    def __repr__(self) -> str:
        # A bake knows its World by this text, so the default must read as it did in release 1.1.
        options = ", ".join(f"{name}={value!r}" for name, value in stored_options(self).items())
        return f"{type(self).__qualname__}({options})"

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        low, high = float(heights.min()), float(heights.max())
        if low == high or self.iterations == 0 or self.strength == 0:
            return heights
        heights -= low
        heights /= high - low
        halvings = _halvings(max(heights.shape) - 1)
        shapes = [tuple(max(2, (side - 1) // 2**n + 1) for side in heights.shape) for n in halvings]
        work = np.cumsum([0, *(self._rounds(i) * math.prod(s) for i, s in enumerate(shapes))])
        extent_z, extent_x = (np.array(heights.shape) - 1) * context.cell_size[::-1]

        change = water = np.zeros(shapes[0], np.float32)
        for grid, shape in enumerate(shapes):
            progress = between(context.progress, *(work[grid : grid + 2] / work[-1]).tolist())
            before, after = between(progress, 0, 0), between(progress, 1, 1)
            land = resample(heights, shape, before) + resample(change, shape, before)
            water = 2 * resample(water, shape, before).clip(0)
            spacing = extent_x / (shape[1] - 1), extent_z / (shape[0] - 1)
            preferences = np.empty((len(RING), inner_length(shape)), np.uint8)
            for part in strips(preferences.size, 1, samples=1 << 20):
                progress(0.0)
                chance = context.random(part.stop - part.start)
                preferences.ravel()[part] = PREFERENCE[0] + PREFERENCE[1] * chance
            drainage = Drainage(land, water, spacing, preferences, max(shape), self._softness(grid))
            uplift_shape = max(2, shape[0] // UPLIFT_CELL), max(2, shape[1] // UPLIFT_CELL)
            land, water = drainage.erode(self._rounds(grid), uplift_shape, progress)
            del drainage, preferences  # keeping them would raise peak memory
            change = land - resample(heights, shape, after)
        heights += resample(change, heights.shape, after)
        if self.keep_peaks:
            heights /= max(heights.max(), 1)
        heights *= high - low
        heights += low
        return heights.clip(low, high, out=heights)

    def _endless(self, below: Stage, stream: str) -> Stage:
        if self.iterations == 0 or self.strength == 0:
            return Stage(below, self)
        return Added(below, _Windows(self, below, stream), self, stream, nested=True)

    def _rounds(self, grid: int) -> int:
        return self.iterations * (FIRST_ROUNDS[grid] if grid < len(FIRST_ROUNDS) else 1)

    def _softness(self, grid: int) -> float:
        return SOFTNESS * self.strength * HARDENING**grid


def _halvings(cells: int) -> list[int]:
    """How many times a side of so many cells is halved for each grid, from the coarsest."""
    halvings = [n for n in range(cells.bit_length(), 0, -1) if COARSEST <= cells / 2**n <= FINEST]
    return halvings + [0] * (cells <= FINEST)


class _Windows:
    """The change that erosion makes to a World, computed in overlapping windows at each level.

    Neighbouring windows agree where they meet: they start from the same coarser level, their random
    preferences depend only on the place, and their uplift grids line up.
    """

    def __init__(self, step: HydraulicErosion, below: Stage, stream: str) -> None:
        self._step, self._below, self._stream = step, below, stream
        self._levels = range(survey_level(below.span), _halvings(below.span)[-1] - 1, -1)
        self._key = hashing.digest(below.key, step, stream, "windows")

    def read(self, region: Rect, progress: Progress) -> Heights:
        """The change in height."""
        if region.level > self._levels[0]:
            return np.zeros(region.shape, np.float32)
        if region.level < self._levels[-1]:
            return doubled(self.read(parent(region), progress), region)
        change: Heights = self._blended(region, progress)[0]
        return change

    def _blended(self, region: Rect, progress: Progress) -> Heights:
        """The change and the water, of shape (2, depth, width)."""
        grid = self._levels.index(region.level)
        # The first grid has the most rounds, and the reference area needs just one small window.
        # The second's are placed so that four of them need nine of those, and not sixteen.
        stride = WINDOW_STRIDE if grid else WINDOW_STRIDE // 2
        squares = region.padded(WINDOW_BLEND // 2).blocks(stride, 0 if grid == 1 else stride // 2)
        kept = [square.padded(WINDOW_BLEND // 2) for square in squares]
        parts: dict[Rect, Heights] = {}

        def fetch(area: Rect, report: Progress) -> None:
            window = CACHE.get((self._key, area), partial(self._window, area, grid, report), report)
            parts[area] = window[:, *area.overlap(region).within(area)]

        parallel.each(fetch, kept, progress)
        total = np.zeros((2, *region.shape), np.float32)
        for area in kept:  # add in a fixed order, so that the rounding is always the same
            total[:, *area.overlap(region).within(region)] += parts[area]
        return total

    def _window(self, kept: Rect, grid: int, progress: Progress) -> Heights:
        """The change and the water in `kept`, faded out over the rim that others share."""
        below, level = self._below, kept.level
        window = kept.padded(WINDOW_MARGIN)
        window = window._replace(right=window.right + 1, bottom=window.bottom + 1)
        low, high = below.height_range(share(progress, 0, 4))
        relief = high - low or LEAST_SLOPE * below.span * max(below.cell_size)
        heights = below.read(window, share(progress, 0, 4))
        if low == high and heights.min() == heights.max():
            return np.zeros((2, *kept.shape), np.float32)
        change = water = np.zeros(window.shape, np.float32)
        if grid:
            coarse = self._blended(parent(window), share(progress, 1, 4))
            change, water = (doubled(each, window) for each in coarse)
        preferences = self._preferences(window)
        land = np.asarray((heights + change - low) / relief, np.float32)
        side, softness = (below.span >> level) + 1, self._step._softness(grid)
        drainage = Drainage(land, 2 * water.clip(0), below.cell_size, preferences, side, softness)
        uplift_shape = window.depth // UPLIFT_CELL + 1, window.width // UPLIFT_CELL + 1
        worn, water = drainage.erode(self._step._rounds(grid), uplift_shape, share(progress, 1, 2))
        inward = np.minimum(np.arange(kept.width), np.arange(kept.width)[::-1]) + 0.5
        fade = smoothstep(inward / WINDOW_BLEND).astype(np.float32)
        result = np.stack([change + (worn - land) * relief, water])[:, *kept.within(window)]
        return np.asarray(result * np.outer(fade, fade))

    def _preferences(self, window: Rect) -> NDArray[np.uint8]:
        """Random weights for `Drainage`: a place's eight random bytes, one for each neighbour."""
        x, z = window._replace(right=window.right + 2).coordinates()
        bits = hashing.bits(f"{self._stream}/{window.level}", z, x)
        chance = (
            bits.astype("<u8").view(np.uint8).reshape(-1, len(RING))[: inner_length(window.shape)]
        )
        weights = PREFERENCE[0] + chance.T * np.float32(PREFERENCE[1] / 256)
        return weights.astype(np.uint8, order="C")
