"""Keeping a river's current from pointing uphill, or into its bank.

A current follows its own reach. But where rivers meet, the surface is that of the lowest, so it may
tilt another way.
"""

import numpy as np
from numpy.typing import NDArray

from ..checks import Heights, Indices
from . import shores
from .routing import AROUND, LENGTHS

MARGIN = 2  # samples round a current that it depends on
STEPS = np.array(AROUND).T[..., None]  # the x and z of the step to each neighbour
WAYS = STEPS.astype(np.float32) / LENGTHS[:, None]  # the same, one cell long


def turn_downhill(
    headings: Heights, surface: Heights, sea: Heights, at: tuple[Indices, Indices], slack: float
) -> None:
    """Turn each heading that climbs by over `slack`, or runs into the bank, to the nearest way that
    does not. In place.

    `headings` has the x and z of a unit vector for each sample whose row and column are in `at`,
    or zeros in a pond. `sea` is the sea's level over its bed, and NaN elsewhere.
    """
    surface, width = np.pad(surface, 1, "edge"), surface.shape[1] + 2
    places, sheet = (at[0] + 1) * width + at[1] + 1, shores.carried_on(surface, 1)
    # Beside water that is above the sea, even the sea's bed is raised into a bank.
    is_bank = np.isnan(surface) & ~(sheet <= np.pad(sea, 1, "edge"))
    banks = is_bank.take(places + STEPS[0] + STEPS[1] * width)
    is_wrong = (_climb(sheet, places, *headings) > slack) | is_dammed(banks, *headings)
    if len(wrong := np.flatnonzero(is_wrong & headings.any(axis=0))):
        banks, (east, south) = banks[:, wrong], headings[:, wrong]
        climbs = np.maximum(_climb(sheet, places[wrong], *WAYS) / slack, 1)
        # Best is the least turn, then a way that grazes the bank, and then the least climb.
        merits = np.where(climbs > 1, -3 - climbs, WAYS[0] * east + WAYS[1] * south - 2 * banks)
        merits[is_dammed(banks[:, None], *WAYS)] = -np.inf
        headings[:, wrong] = WAYS[:, merits.argmax(axis=0), 0]


def is_dammed(barred: NDArray[np.bool_], east: Heights, south: Heights) -> NDArray[np.bool_]:
    """Whether all neighbours ahead of a current are barred. `barred` has a row for each."""
    ways = zip(barred, AROUND, strict=True)
    return np.asarray(np.all([bar | (east * x + south * z <= 0) for bar, (x, z) in ways], axis=0))


def _climb(sheet: Heights, at: Indices, east: Heights, south: Heights) -> Heights:
    """How much the surface's triangles rise in one cell along a heading, from flat indices."""
    x, z = np.where(east < 0, -1, 1), np.where(south < 0, -sheet.shape[1], sheet.shape[1])
    across, down, diagonal = (sheet.take(at + step) - sheet.take(at) for step in (x, z, x + z))
    u, v = np.abs(east), np.abs(south)
    # A cell is cut from north-west to south-east. A heading runs beside that cut, or crosses it.
    beside = np.where(u > v, across, down) * np.abs(u - v) + diagonal * np.minimum(u, v)
    before, beyond = across * u + down * v, across * (1 - v) + down * (1 - u)
    crossing = np.maximum(before, beyond + diagonal * (u + v - 1))
    return np.asarray(np.where(x * z > 0, beside, crossing))
