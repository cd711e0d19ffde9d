"""Leaving out patches that lie behind hills. Pure NumPy.

Seen from above the ground, a patch hides whatever is farther off and below its lowest point. That
gives a horizon for each bearing and distance, and a patch wholly below its horizon cannot show.
"""

import numpy as np
from numpy.typing import NDArray

from ..checks import Doubles

BEARINGS = 768
RINGS_TO_AN_OCTAVE = 6


def exposed(low: Doubles, high: Doubles) -> NDArray[np.bool_]:
    """Which boxes may be in sight. Their corners are `[xyz, box]`, from an eye above the ground."""
    near = np.hypot(*np.maximum(low, -high)[::2].clip(0))
    far = np.hypot(*np.maximum(-low, high)[::2])
    result: NDArray[np.bool_] = near == 0  # those under the eye have no bearing
    if result.all():
        return result
    near, far, low, high = (values[..., ~result] for values in (near, far, low, high))
    middle = np.arctan2(*(low + high)[::2])
    corners = np.arctan2([low[0], low[0], high[0], high[0]], [low[2], high[2]] * 2) - middle
    corners -= 2 * np.pi * np.rint(corners / (2 * np.pi))
    first, last = (middle + np.array([corners.min(0), corners.max(0)])) * (BEARINGS / (2 * np.pi))
    inner, outer = (RINGS_TO_AN_OCTAVE * np.log2(np.array([near, far]) / near.min())).astype(int)

    # Slopes from the eye stand in for angles.
    horizon = np.full((outer.max() + 2, BEARINGS), -np.inf)
    box, bearing = _spread(np.ceil(first), np.floor(last))
    cover = np.minimum(low[1] / near, low[1] / far)
    np.maximum.at(horizon.ravel(), (outer[box] + 1) * BEARINGS + bearing, cover[box])
    for ring in range(1, len(horizon)):
        np.maximum(horizon[ring], horizon[ring - 1], out=horizon[ring])

    box, bearing = _spread(np.floor(first), np.floor(last) + 1)
    peak = np.maximum(high[1] / near, high[1] / far)
    result[~result] = np.bincount(box, peak[box] >= horizon[inner[box], bearing]) > 0
    return result


def _spread(start: Doubles, stop: Doubles) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each box's number beside each of the bearings from its start up to its stop."""
    counts = (stop - start).clip(0).astype(np.intp)
    box = np.repeat(np.arange(len(counts)), counts)
    offsets = start.astype(np.intp) - (counts.cumsum() - counts)
    return box, (np.arange(len(box)) + offsets[box]) % BEARINGS
