"""Live water, by virtual pipes between neighbouring samples.

A river's own water keeps running as it is, and counts as floor. Lakes, rain and poured water move
over that floor, so left alone nothing changes, and a flood runs off down the rivers.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from ..checks import Heights, Pair
from ..rect import Rect
from .currents import STEPS, is_dammed
from .layer import CURRENT, DRY, RIVER, SURFACE, Motion, Water

STEP = 1 / 30  # seconds. Every step is this long, so that the frame rate cannot matter.
MOMENTUM = 0.98  # the share of a pipe's flux that lasts to the next step
GAIN = 0.2  # of a drop that a step adds to the flux. At 0.45 the water would be unstable.
ROUNDING = 2.0**-22  # the share of a height that a float32 may be wrong by
# In cells:
TRICKLE = 0.02  # is added to the depth that drives a pipe, so that thin water still moves
FILM = 0.01  # water no deeper than this runs, but does not count as wet
STILL = 1e-5  # a drop of less than this is rounding, and moves nothing


class Basin(NamedTuple):
    """All that stays the same through some steps. The arrays are `[z, x]`."""

    floor: Heights  # the land, a river's own surface, or the sea's
    supply: Heights  # the depth that each step adds: rain and springs
    kept: Heights  # 0 in the sea, which takes all that reaches it, and 1 elsewhere
    cell_size: Pair


Runner: TypeAlias = Callable[[Basin, Heights, Heights, int], tuple[Heights, Heights]]


def run(basin: Basin, depth: Heights, flux: Heights, steps: int) -> tuple[Heights, Heights]:
    """New depths and fluxes after some steps. Each has two passes, which read only neighbours.

    Beyond the border, the floor goes on level and is always dry. `flux[0, z, x]` runs from sample
    x - 1 to sample x, and `flux[1]` likewise along z, so each has one more row and column
    than the map.
    """
    cell = min(basin.cell_size)
    floor, depth, flux = np.pad(basin.floor, 1, "edge"), np.pad(depth, 1), flux.copy()
    here, behind, inner = np.s_[1:, 1:], (np.s_[1:, :-1], np.s_[:-1, 1:]), np.s_[1:-1, 1:-1]
    falls = [floor[back] - floor[here] for back in behind]
    gains = [GAIN * (cell / side) ** 2 for side in basin.cell_size]
    (east, south), share = flux, np.zeros_like(depth)
    for _ in range(steps):
        # The first pass: water speeds up towards the lower surface, the more so if it is deep.
        push = np.minimum(depth / cell + TRICKLE, 1)
        for pipe, back, fall, gain in zip(flux, behind, falls, gains, strict=True):
            drop = fall + (depth[back] - depth[here])
            drop -= drop.clip(-STILL * cell, STILL * cell)
            pipe *= MOMENTUM
            pipe += gain * (np.maximum(drop, 0) * push[back] + np.minimum(drop, 0) * push[here])
        # The second: it moves, but no sample gives away more than half of what it has.
        ahead, astern = np.maximum(flux, 0), np.minimum(flux, 0)
        out = (ahead[0, :-1, 1:] + ahead[1, 1:, :-1]) - (astern[0, :-1, :-1] + astern[1, :-1, :-1])
        share[inner] = depth[inner] / np.maximum(np.maximum(2 * out, depth[inner]), 1e-12 * cell)
        for axis, back in enumerate(behind):
            flux[axis] = ahead[axis] * share[back] + astern[axis] * share[here]
        flux *= np.abs(flux) > 1e-12 * cell  # or it would fade to denormal floats, which are slow
        gained = (east[:-1, :-1] - east[:-1, 1:]) + (south[:-1, :-1] - south[1:, :-1])
        depth[inner] = (depth[inner] + gained + basin.supply) * basin.kept
    return depth[inner].copy(), flux


def flowed(
    water: Water,
    heights: Heights,
    cell_size: Pair,
    sea_level: float,
    seconds: float,
    rain: float,
    runner: Runner,
) -> Water:
    """A map's water after some time. `runner` is `run`, or does the same on a GPU."""
    motion = water.motion
    seconds += motion.owed if motion else 0
    steps = math.floor(seconds / STEP + 1e-6)
    owed = seconds - steps * STEP
    if motion and not steps:
        return replace(water, motion=motion._replace(owed=owed))
    samples, film = Rect(0, 0, *heights.shape[::-1]), FILM * min(cell_size)
    wet, at_sea = water.read(samples), heights < sea_level
    floor = np.fmax(np.maximum(heights, np.float32(sea_level)), wet[RIVER])
    depth = np.fmax(wet[SURFACE] - floor, 0)
    flux = np.zeros((2, samples.depth + 1, samples.width + 1), np.float32)
    if motion:  # its depths are finer than the layer's, and hold wherever no edit has come between
        slack = np.where(np.isnan(wet[SURFACE]), film, ROUNDING * (np.abs(floor) + depth))
        depth, flux = (
            np.where(np.abs(motion.depth - depth) <= slack, motion.depth, depth),
            motion.flux,
        )
    supply = (_springs(wet, heights, cell_size) + np.float32(rain)) * np.float32(STEP)
    before = depth
    depth, flux = runner(
        Basin(floor, supply, (~at_sea).astype(np.float32), cell_size), depth, flux, steps
    )

    is_river = wet[RIVER] == wet[RIVER]
    moved = np.where(at_sea & is_river, wet[RIVER], floor + depth)
    np.copyto(wet[SURFACE], moved, where=depth != before)
    across = flux[0, :-1, :-1] + flux[0, :-1, 1:], flux[1, :-1, :-1] + flux[1, 1:, :-1]
    for current, total, side in zip(wet[CURRENT], across, cell_size, strict=True):
        np.copyto(current, total * (side / (2 * STEP)) / np.maximum(depth, film), where=~is_river)
    is_film = (depth <= film) & (depth != before)
    np.copyto(wet, DRY, where=~is_river & (is_film | ~(wet[SURFACE] > heights)))
    return replace(water.written(samples, wet), motion=Motion(depth, flux, owed))


def _springs(water: Heights, heights: Heights, cell_size: Pair) -> Heights:
    """Depth a second. Where a river runs into a dam, all that it carries wells up."""
    is_river, width = water[RIVER] == water[RIVER], heights.shape[1]
    at = np.flatnonzero(is_river)
    _, east, south, level = water.reshape(len(water), -1).take(at, axis=1)
    barriers = np.pad(np.where(is_river, -np.inf, heights), 1, "edge").reshape(-1)
    around = at + 2 * (at // width) + width + 3 + STEPS[0] + STEPS[1] * (width + 2)
    dammed = is_dammed(barriers.take(around) >= level, east, south)
    springs = np.zeros(heights.shape, np.float32)
    carried = (level - heights.take(at)) * np.sqrt(east * east + south * south)
    springs.put(at, dammed * carried / min(cell_size))
    return springs
