"""What an edit of the land does to the water: a dam, a wider bed, or a cut bank."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..checks import Heights, Indices
from ..rect import NOWHERE, Rect
from . import shores
from .layer import DRY, RIVER, SURFACE, Water
from .routing import AROUND

SPILLWAY = 48  # samples: the furthest from a cut bank that the water sinks towards it
SPILL_SLOPE = 0.2  # the least slope at which it does
MAX_AT_ONCE = 1 << 22  # samples

Reader: TypeAlias = Callable[[Rect], Heights]
Mask: TypeAlias = NDArray[np.bool_]


def settled(
    water: Water, read: Reader, samples: Rect, cell: float, edits: Sequence[tuple[Rect, Heights]]
) -> tuple[Water, Rect]:
    """The water after some heights are set, and where it may differ. `read` gives the old heights.

    Land that rises out of the water is dry. Water spreads into what was dug beside it, at its own
    level. Where it would run on from there, its surface sinks to meet the ground.
    """
    hull, changed = NOWHERE.union(*(rect for rect, _ in edits)), NOWHERE
    for part in [hull] if hull.area <= MAX_AT_ONCE else [rect for rect, _ in edits]:
        near = part.padded(1).overlap(samples)
        if not water.may_be_in(near) or np.isnan(water.read(near)[SURFACE]).all():
            continue
        window = part.padded(SPILLWAY + 2).overlap(samples)
        before, wet = read(window), water.read(window)
        heights, old = before.copy(), wet.copy()
        for rect, values in edits:
            if not (shared := rect.overlap(window)).is_empty:
                new = values[shared.within(rect)]
                np.copyto(heights[shared.within(window)], new, where=new == new)
        dug = np.zeros(window.shape, bool)
        dug[part.within(window)] = (heights < before)[part.within(window)]
        _dry_out(wet, heights)
        spread(wet[SURFACE], np.where(dug & (before >= water.sea_level), heights, np.inf))
        draw_down(wet, heights, shores.widest(dug) | (heights > before), cell, water.sea_level)
        changed = changed.union(moved(old, wet, window))
        water = water.written(window, wet)
    return water, changed


def moved(old: Heights, new: Heights, rect: Rect) -> Rect:
    """The least rectangle round the samples of `rect` whose water differs."""
    differs = ((old != new) & ((old == old) | (new == new))).any(axis=0)
    return Rect.enclosing(differs).moved(rect.left, rect.top)


def spread(surface: Heights, ground: Heights) -> None:
    """Let the water flood, at its own level, all the dry ground that it reaches. In place."""
    padded, floor = (np.pad(each, 1, constant_values=np.nan) for each in (surface, ground))
    is_open = np.isnan(padded) & (floor < np.inf)
    level, floor = padded.reshape(-1), floor.reshape(-1)
    front = np.flatnonzero(shores.widest(is_open) & (padded == padded))
    while len(front):
        near, heights = _neighbours(front, padded.shape[1]), level[front].repeat(len(AROUND))
        floods = np.isnan(level[near]) & (floor[near] < heights)
        np.fmin.at(level, near[floods], heights[floods])
        front = np.unique(near[floods])
    surface[:] = padded[1:-1, 1:-1]


def draw_down(water: Heights, heights: Heights, where: Mask, cell: float, sea_level: float) -> None:
    """Slope the water down to each dry sample in `where` that is lower than it. In place."""
    surface, lip = water[SURFACE], np.float32(SPILL_SLOPE * cell)
    ground = np.maximum(heights, np.float32(sea_level))
    drops = np.where(where & np.isnan(surface), shores.widest(surface) - ground, 0)
    if not (leaks := drops > lip).any():
        return
    slope = max(lip, drops[leaks].max() / SPILLWAY)
    padded = np.pad(surface, 1, constant_values=np.nan)
    level, front = padded.reshape(-1), np.flatnonzero(np.pad(leaks, 1))
    limits = ground[leaks] + lip
    for _ in range(SPILLWAY):
        near, limits = _neighbours(front, padded.shape[1]), limits.repeat(len(AROUND))
        sinks = level[near] > limits
        np.minimum.at(level, near[sinks], limits[sinks])
        front = np.unique(near[sinks])
        limits = level[front] + slope
    surface[:] = padded[1:-1, 1:-1]
    np.minimum(water[RIVER], surface, out=water[RIVER])
    _dry_out(water, heights)


def _dry_out(water: Heights, heights: Heights) -> None:
    np.copyto(water, DRY, where=water[SURFACE] <= heights)
    water[RIVER][water[RIVER] <= heights] = np.nan


def _neighbours(at: Indices, width: int) -> Indices:
    return np.ravel(at[:, None] + np.array([x + z * width for x, z in AROUND]))
