"""The tint that woods give the land: see shaders/props/canopy.glsl."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...checks import Pair
from ...things.species import Species
from .block import MAX_CANOPIES, REGION_BITS
from .drawn_foliage import ranges

KINDS, KINDS_TO_A_REGION = MAX_CANOPIES, 4
LEAST_CELLS = 2.5  # a lower plant is too small to tint the land from as far off as it vanishes
LEAST_COVER = 0.03


class Canopies(NamedTuple):
    """Members of the block in shaders/props/block.glsl."""

    canopy_colors: tuple[float, ...]
    canopy_ranges: tuple[float, ...]
    canopy_ramps: tuple[float, ...]
    canopy_turns: tuple[float, ...]
    canopy_shifts: tuple[float, ...]


def trees(foliage: Iterable[Species], cell: float) -> list[Species]:
    """The kinds that show most from afar, in order, with the one that shows most last."""
    tall = (
        f for f in foliage if f.size[1] > LEAST_CELLS * min(cell, 1) and f.coverage > LEAST_COVER
    )
    ranked = sorted(tall, key=lambda each: each.coverage * each.size[1])
    ranks, taken = {}, Counter[object]()
    for kind in reversed(ranked):
        ranks[kind] = taken[kind.habitat]
        taken[kind.habitat] += 1
    # Every region has its greatest kind before any has its second.
    chosen = sorted(ranks, key=ranks.__getitem__)[:KINDS]
    return [kind for kind in ranked if kind in chosen and ranks[kind] < KINDS_TO_A_REGION]


def defines(kinds: list[Species]) -> dict[str, int]:
    same = (
        before.sowing.clumping.lookups(0, 0) == kind.sowing.clumping.lookups(0, 0)
        for before, kind in pairwise(kinds)
    )
    return {
        "CANOPY": len(kinds),
        "CANOPY_REGIONS": sum(
            kind.habitat.region << REGION_BITS * i for i, kind in enumerate(kinds) if kind.habitat
        ),
        "SAME_CLUMPS": sum(2 << i for i, each in enumerate(same) if each.all()),
    }


def canopies(kinds: list[Species], anchor: Pair) -> Canopies:
    colors, limits, ramps, shifts = np.zeros((4, KINDS, 4))
    turns = np.zeros((KINDS, 8))
    for i, kind in enumerate(kinds):
        lookups = kind.sowing.clumping.lookups(*anchor)
        colors[i], limits[i] = (*kind.color, kind.coverage), ranges(kind)
        ramps[i] = *kind.sowing.clumping.ramp, kind.size[1]
        turns[i], shifts[i] = lookups[..., :2].ravel(), lookups[..., 2].ravel()
    arrays = colors, limits, ramps, turns, shifts
    return Canopies(*(tuple(array.ravel().tolist()) for array in arrays))
