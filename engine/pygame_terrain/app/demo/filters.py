"""The demo's filters, and the scale on which its keys and its slider count their passes."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

import pygame_terrain as pt

NOTCHES = 0, 1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024  # passes; a tap of a key goes to the next


class Filter(NamedTuple):
    make: Callable[..., pt.Step]
    variance: float | None  # of one pass, in square samples, if it is a plain blur
    most: int = NOTCHES[-1]  # the most passes; it is lower for filters that cannot be fused
    most_endless: int = NOTCHES[-1]  # the most on a World, whose queries run the passes on the CPU


FILTERS = {
    "Box": Filter(pt.Box, 2 / 3),
    "Gaussian": Filter(pt.Gaussian, 1),
    "NeighborAverage": Filter(pt.NeighborAverage, 3 / 8, 256, 32),
    "Matrix": Filter(partial(pt.Matrix, [[0, 1, 0], [1, 2, 1], [0, 1, 0]]), 1 / 3, 256, 32),
    "SmartBlur": Filter(pt.SmartBlur, None, 256, 8),
    "Band": Filter(pt.Band, 8 / 9),
}


def exactly(name: str, passes: int, terrain: pt.Terrain) -> list[pt.Step]:
    """The steps for that many passes.

    SmartBlur's threshold is set to keep slopes above about 45 degrees, whatever the land's units.
    """
    extra = {"threshold": 2 * max(terrain.cell_size)} if name == "SmartBlur" else {}
    return [FILTERS[name].make(passes=passes, **extra)] if passes else []


def roughly(name: str, passes: float, terrain: pt.Terrain) -> list[pt.Step]:
    """The steps for any number of passes, whole or not.

    Repeated blurs tend to a Gaussian, whose width can be any number.
    """
    variance = FILTERS[name].variance
    if variance is None or passes == 0:
        return exactly(name, round(passes), terrain)
    return [pt.Gaussian(math.sqrt(passes * variance))]


def most(name: str, terrain: pt.Terrain) -> int:
    return FILTERS[name].most_endless if terrain.world else FILTERS[name].most


def share_of(passes: float) -> float:
    """Where so many passes lie on the scale from 0 to 1, on which the notches are evenly spaced."""
    return float(np.interp(passes, NOTCHES, np.linspace(0, 1, len(NOTCHES))))


def passes_at(share: float) -> float:
    return float(np.interp(share, np.linspace(0, 1, len(NOTCHES)), NOTCHES))
