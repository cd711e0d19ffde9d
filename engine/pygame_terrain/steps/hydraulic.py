"""Hydraulic erosion: rivers cut valleys, by the stream power law.

Each iteration lets the water of every sample run on to its lower neighbours, and wears the sample
down in proportion to its slope and the square root of the water passing. Water moves one cell an
iteration, so the work goes from a coarse grid, where the main valleys form, to the full one.

Water is shared among neighbours and never sent to a single steepest one. That leaves no streaks
along the grid, and means that a rounding difference between machines cannot reroute a river.
"""

import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass

import numpy as np

from .. import checks
from ..arrays import resample
from ..checks import Heights, Pair
from .protocol import StepContext

COARSEST = 64  # cells along the longer side of the first grid, at least
FINEST = 2048  # and of the last, at most: finer detail than that is carried through unworn
RING = (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)


@dataclass(frozen=True)
class HydraulicErosion:
    """Let rain carve branching valleys and sharp ridges, and silt up the pits.

    `iterations` are run at each scale, and more at the two coarsest. `strength`, 0 to 4, is
    how deep they cut. The land stays within its original range of heights.
    """

    iterations: int = 60
    _: KW_ONLY
    strength: float = 1.0

    def __post_init__(self) -> None:
        checks.settle(
            self,
            iterations=checks.whole("iterations", self.iterations, 0, checks.MAX_PASSES),
            strength=checks.number("strength", self.strength, 0, 4),
        )

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        low, high = float(heights.min()), float(heights.max())
        if low == high or self.iterations == 0 or self.strength == 0:
            return heights
        heights -= low
        heights /= high - low
        cells = max(heights.shape) - 1
        halvings = [n for n in range(8, 0, -1) if COARSEST <= cells / 2**n <= FINEST]
        halvings += [0] if cells <= FINEST else []
        shapes = [tuple(max(2, (side - 1) // 2**n + 1) for side in heights.shape) for n in halvings]
        rounds = [self.iterations * max(1, 3 - level) for level in range(len(shapes))]
        done, total = 0, sum(n * math.prod(shape) for n, shape in zip(rounds, shapes, strict=True))
        extent_z, extent_x = (np.array(heights.shape) - 1) * context.cell_size[::-1]

        change = water = np.zeros(shapes[0], np.float32)
        for level, shape in enumerate(shapes):
            land = resample(heights, shape) + resample(change, shape)
            water = 2 * resample(water, shape).clip(0)
            runs = extent_x / (shape[1] - 1), extent_z / (shape[0] - 1)
            softness = 0.016 * self.strength * 0.55**level
            for _ in _erode(land, water, runs, softness, rounds[level], context):
                context.progress(done / total)
                done += land.size
            change = land - resample(heights, shape)  # keeping it would raise peak memory
        heights += resample(change, heights.shape)
        heights *= high - low
        heights += low
        return heights.clip(low, high, out=heights)


def _erode(
    land: Heights, water: Heights, runs: Pair, softness: float, rounds: int, context: StepContext
) -> Iterator[None]:
    """Wear `land` down and update the `water` crossing it, in place. Yields before each round."""
    depth, width = land.shape
    pitch, tiny = width + 2, 0.02 / max(depth, width)
    # Flattened inside a frame, each neighbour is one plain slice.
    framed, flow = np.pad(land, 1), np.pad(water, 1).ravel()
    flat, rain = framed.ravel(), np.pad(np.ones(land.shape, np.uint8), 1).ravel()
    inner = slice(pitch + 1, len(flat) - pitch - 1)
    near = [slice(inner.start + z * pitch + x, inner.stop + z * pitch + x) for z, x in RING]
    here = flat[inner]
    to_slope = np.array([[min(runs) / math.hypot(x * runs[0], z * runs[1])] for z, x in RING], "f4")
    # Each sample favours some ways out over others, which makes streams wander and join.
    preferences = np.array([(25 + 230 * context.random(len(here))).astype(np.uint8) for _ in RING])
    shares = np.empty(preferences.shape, np.float32)
    broad = max(2, depth // 8), max(2, width // 8)

    for number in range(1, rounds + 1):
        yield
        # The frame lies just below the border, so that water can leave the map.
        framed[0], framed[-1] = framed[1] - tiny, framed[-2] - tiny
        framed[:, 0], framed[:, -1] = framed[:, 1] - tiny, framed[:, -2] - tiny
        for drop, neighbour in zip(shares, near, strict=True):
            np.subtract(here, flat[neighbour], out=drop)
        gain = (tiny - shares.max(axis=0)).clip(0, 1)  # pits silt up
        gain -= 0.013 * shares.mean(axis=0)  # and soil creeps downhill
        shares *= to_slope
        slope = shares.clip(0, 1, out=shares).max(axis=0)

        shares *= preferences
        shares /= shares.max(axis=0) + 25 * tiny
        shares *= shares
        shares *= shares
        shares *= flow[inner] * rain[inner] / (shares.sum(axis=0) + 0.01)
        flow[:] = rain
        for outflow, neighbour in zip(shares, near, strict=True):
            flow[neighbour] += outflow

        here += gain
        here -= slope / (2 + 1 / (np.sqrt(flow[inner]) * softness + 1e-9))  # under half the drop
        del gain, slope
        if number % 5 == 0:
            # Uplift gives back what was lost on the broad scale, so the mountains stay.
            lost = resample(land - framed[1:-1, 1:-1], broad)
            framed[1:-1, 1:-1] += 0.6 * resample(lost, land.shape)
    land[:], water[:] = framed[1:-1, 1:-1], flow.reshape(framed.shape)[1:-1, 1:-1]
