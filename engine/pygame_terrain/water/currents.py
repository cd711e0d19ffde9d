"""Keeping a river's current from pointing uphill, or into its bank.

A current follows its own reach. But where rivers meet, the surface is that of the lowest, so it may
tilt another way.
"""

import numpy as np
from numpy.typing import NDArray

from ..checks import Heights, Indices
from .routing import AROUND, LENGTHS

MARGIN = 2  # samples round a current that it depends on
AHEAD = 0.5  # the least cosine between a current and the way to a neighbour ahead of it
STEPS = np.array(AROUND).T[..., None]  # the x and z of the step to each neighbour
WAYS = STEPS.astype(np.float32) / LENGTHS[:, None]  # the same, one cell long


def turn_downhill(
    headings: Heights,
    at: tuple[Indices, Indices],
    surface: Heights,
    heights: Heights,
    sea_level: float,
    slack: float,
) -> None:
    """Turn each heading that climbs by over `slack`, or runs into the bank, to the nearest way that
    does not. In place.

    `headings` has the x and z of a unit vector for each sample whose row and column are in `at`,
    or zeros in a pond.
    """
    sheet, width = np.pad(surface, MARGIN, "edge"), surface.shape[1] + 2 * MARGIN
    places, steps = (at[0] + MARGIN) * width + at[1] + MARGIN, STEPS[0] + STEPS[1] * width
    banks = np.isnan(sheet.take(places + steps))
    dry = (places + steps)[banks]
    # The surface goes on under the banks, as in `shores.carried_on`.
    beside = sheet.take(dry + steps)
    sheet.put(dry, (np.fmax.reduce(beside) + np.fmin.reduce(beside)) / 2)
    # The sea is no bank, unless it is beside higher water, which raises its bed into one.
    ground = np.pad(heights, MARGIN, "edge").take(dry)
    banks[banks] = (ground >= sea_level) | (sheet.take(dry) > sea_level)
    is_wrong = (_climb(sheet, places, *headings) > slack) | is_dammed(banks, *headings)
    if len(wrong := np.flatnonzero(is_wrong & headings.any(axis=0))):
        banks, (east, south) = banks[:, wrong], headings[:, wrong]
        climbs = _climb(sheet, places[wrong], *WAYS) / slack
        # Best is the least turn, then a way that grazes the bank, and then the least climb.
        merits = np.where(climbs > 1, -3 - climbs, WAYS[0] * east + WAYS[1] * south - 2 * banks)
        merits[is_dammed(banks, *WAYS[:, :, None])] = -np.inf
        headings[:, wrong] = WAYS[:, merits.argmax(axis=0), 0]


def is_dammed(barred: NDArray[np.bool_], east: Heights, south: Heights) -> NDArray[np.bool_]:
    """Whether all neighbours ahead of a current are barred. `barred` has a row for each."""
    speeds = np.sqrt(east * east + south * south)
    return np.asarray((barred | (east * WAYS[0] + south * WAYS[1] <= AHEAD * speeds)).all(axis=-2))


def _climb(sheet: Heights, at: Indices, east: Heights, south: Heights) -> Heights:
    """How much the surface's triangles rise in one cell along a heading, from flat indices."""
    x, z = np.where(east < 0, -1, 1), np.where(south < 0, -sheet.shape[1], sheet.shape[1])
    across, down, diagonal = sheet.take(at + np.array([x, z, x + z])) - sheet.take(at)
    u, v = np.abs(east), np.abs(south)
    # A cell is cut from north-west to south-east. A heading runs beside that cut, or crosses it.
    beside = np.where(u > v, across, down) * np.abs(u - v) + diagonal * np.minimum(u, v)
    before, beyond = across * u + down * v, across * (1 - v) + down * (1 - u)
    crossing = np.maximum(before, beyond + diagonal * (u + v - 1))
    return np.asarray(np.where(x * z > 0, beside, crossing))
