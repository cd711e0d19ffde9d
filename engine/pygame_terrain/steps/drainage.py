"""The drainage of `HydraulicErosion`: water flows over one grid and erodes it by stream power.

Each round lets the water of every sample run on to its lower neighbours, and wears the sample
down in proportion to its slope and the square root of the water passing.

Water is shared among neighbours and never sent to a single steepest one. That leaves no streaks
along the grid, and means that a rounding difference between machines cannot reroute a river.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .. import parallel
from ..arrays import resample, strips
from ..checks import Heights, Pair, Progress
from ..progress import between, share

# The (z, x) of a sample's neighbours, clockwise from east.
RING = (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)
# Heights are in units of the land's relief.
LEAST_SLOPE = 0.02  # the least fall across the whole map that still drains
CREEP = 0.013  # the share of the way to its neighbours' mean that soil moves in a round
PREFERENCE = 25, 230  # the least weight of a direction of flow, and the most that chance adds to it
SOAKING = 0.01  # competes with the directions of flow, so that water sinks into level ground
DRY = 1e-9  # keeps a sample with no water from dividing by zero
# Uplift restores this share of the eroded height, every so many rounds, on a grid whose cells are
# so many samples wide.
UPLIFT, UPLIFT_EVERY, UPLIFT_CELL = 0.6, 5, 8
STRIP = 1 << 15  # samples that a thread takes at a time


def inner_length(shape: Sequence[int]) -> int:
    """The length from the first sample to the last, in the flattened array with its frame."""
    return shape[0] * (shape[1] + 2) - 2


class Drainage:
    """Land, and the water that flows across it.

    The arrays have a frame one sample wide and are used flattened, so that each neighbour is a
    plain slice. `preferences` weighs each sample's eight directions of flow at random, which makes
    streams wander and join. `spacing` is the distance between samples along x and z, and `side` is
    the side of the whole map in samples.
    """

    def __init__(
        self,
        land: Heights,
        water: Heights,
        spacing: Pair,
        preferences: NDArray[np.uint8],
        side: int,
        softness: float,
    ) -> None:
        self._original, self._preferences, self._softness = land, preferences, softness
        self._tiny, self._row_length = LEAST_SLOPE / side, land.shape[1] + 2
        self._land, self._flow = np.pad(land, 1), np.pad(water, 1)
        self._next_land, self._next_flow = self._land.copy(), self._flow.copy()
        self._rain = np.pad(np.ones(land.shape, np.uint8), 1).ravel()
        self._around = [z * self._row_length + x for z, x in RING]
        distances = [[math.hypot(x * spacing[0], z * spacing[1])] for z, x in RING]
        self._to_slope = (min(spacing) / np.array(distances)).astype(np.float32)

    def erode(
        self, rounds: int, uplift_shape: tuple[int, int], progress: Progress
    ) -> tuple[Heights, Heights]:
        """The land and the water after so many rounds. Uplift uses a grid of `uplift_shape`."""
        length, tiny = self._preferences.shape[1], self._tiny
        count = max(1, round(length / max(STRIP, 16 * self._row_length)))
        parts = list(strips(length, 1, samples=-(-length // count)))
        for number in range(1, rounds + 1):
            # The frame lies just below the border, so that water can leave the map.
            framed = self._land
            framed[0], framed[-1] = framed[1] - tiny, framed[-2] - tiny
            framed[:, 0], framed[:, -1] = framed[:, 1] - tiny, framed[:, -2] - tiny
            parallel.each(self._wear, parts, share(progress, number - 1, rounds))
            self._land, self._next_land = self._next_land, self._land
            self._flow, self._next_flow = self._next_flow, self._flow
            if number % UPLIFT_EVERY == 0:
                # Uplift gives back what was lost on the broad scale, so the mountains stay.
                waiting = between(progress, number / rounds, number / rounds)
                lost = resample(self._original - self._land[1:-1, 1:-1], uplift_shape, waiting)
                self._land[1:-1, 1:-1] += UPLIFT * resample(lost, self._original.shape, waiting)
        return self._land[1:-1, 1:-1], self._flow[1:-1, 1:-1]

    def _wear(self, part: slice, progress: Progress) -> None:
        """Erode a run of samples for one round. The inflow needs one more row on each side."""
        flat, rim, tiny = self._land.ravel(), self._row_length + 1, self._tiny
        start, stop = max(part.start - rim, 0), min(part.stop + rim, self._preferences.shape[1])
        sources, own = slice(start + rim, stop + rim), slice(part.start - start, part.stop - start)
        here = flat[sources]
        shares = np.empty((len(RING), len(here)), np.float32)
        for drop, offset in zip(shares, self._around, strict=True):
            np.subtract(here, flat[sources.start + offset : sources.stop + offset], out=drop)
        gain = (tiny - shares.max(axis=0)).clip(0, 1)  # pits silt up
        gain -= CREEP / len(RING) * shares.sum(axis=0)
        shares *= self._to_slope
        slope = shares.clip(0, 1, out=shares).max(axis=0)

        shares *= self._preferences[:, start:stop]
        shares /= shares.max(axis=0) + PREFERENCE[0] * tiny
        shares *= shares
        shares *= shares
        shares *= self._flow.ravel()[sources] * self._rain[sources] / (shares.sum(axis=0) + SOAKING)
        flow = self._rain[start : stop + 2 * rim].astype(np.float32)
        for outflow, offset in zip(shares, self._around, strict=True):
            flow[rim + offset :][: len(here)] += outflow

        flow = flow[rim:][own]
        # Always less than half the drop, so that no pit is dug.
        worn = slope[own] / (2 + 1 / (np.sqrt(flow) * self._softness + DRY))
        self._next_land.ravel()[rim:][part] = here[own] + gain[own] - worn
        self._next_flow.ravel()[rim:][part] = flow
