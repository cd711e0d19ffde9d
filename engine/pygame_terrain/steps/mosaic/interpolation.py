"""Smooth curves through a grid's samples.

Between two samples the curve is a quintic, whose slope and curvature at each end are the five-point
central differences there. So it passes through every sample, and neither the slope nor the
curvature jumps. A cubic's curvature does jump, and shading shows that as a grid.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...checks import Doubles, Heights

TAPS = np.arange(-2, 4)  # the samples that a point needs, counted from the one at or before it
SNAP = 1e-6  # a point this near to a sample, in cells, is on it
# A row for each tap: its weight as a polynomial in the fraction, highest power first.
_WEIGHTS = (
    np.array(
        [
            [-5, 13, -9, -1, 2, 0],
            [25, -64, 39, 16, -16, 0],
            [-50, 126, -70, -30, 0, 24],
            [50, -124, 66, 16, 16, 0],
            [-25, 61, -33, -1, -2, 0],
            [5, -12, 7, 0, 0, 0],
        ]
    )
    / 24
)


class Axis(NamedTuple):
    """Some points along one axis of a grid."""

    needed: NDArray[np.int64]  # the samples that they need, in rising order
    before: NDArray[np.intp]  # for each point, where in `needed` the sample at or before it is
    fraction: Doubles  # of the way from that sample to the next

    @classmethod
    def through(cls, points: Doubles) -> "Axis":
        whole = np.floor(points + SNAP).astype(np.int64)
        needed, fraction = np.unique(whole[:, None] + TAPS), points - whole
        return cls(needed, np.searchsorted(needed, whole), np.where(fraction < SNAP, 0, fraction))


def interpolated(samples: Heights, across: Axis, down: Axis, *, rim: bool = False) -> Heights:
    """The heights at the points, from the samples that they need. NaN is where there is no land.

    Land ends at its last sample, or with `rim` half a cell beyond it.
    """
    columns = _between_rows(np.ascontiguousarray(samples.T), across, rim)
    return _between_rows(np.ascontiguousarray(columns.T), down, rim)


def _between_rows(rows: Heights, axis: Axis, rim: bool) -> Heights:
    taps, fraction = [rows[axis.before + tap] for tap in TAPS], axis.fraction[:, None]
    if np.isnan(rows).any():
        reach = 0.5 + SNAP if rim else 0
        taps[3] = np.where(np.isnan(taps[3]) & (fraction <= reach), taps[2], taps[3])
        taps[2] = np.where(np.isnan(taps[2]) & (fraction >= 1 - reach), taps[3], taps[2])
        # Near its end the land is taken to go straight on, so that it does not ripple there.
        for outer, near, far in (1, 2, 3), (0, 1, 2), (4, 3, 2), (5, 4, 3):
            taps[outer] = np.where(np.isnan(taps[outer]), 2 * taps[near] - taps[far], taps[outer])
    # Summed as differences from one tap, so that level land stays exactly level.
    rise = np.zeros_like(taps[2])
    for index in 0, 1, 3, 4, 5:
        rise += np.polyval(_WEIGHTS[index], fraction).astype(np.float32) * (taps[index] - taps[2])
    return np.asarray(rise + taps[2])
