"""Live water, by virtual pipes between neighbouring samples.

A river's own water keeps running as it is, and counts as floor. Lakes, rain and poured water move
over that floor, so left alone nothing changes, and a flood runs off down the rivers.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import tiles
from ..checks import Heights, Pair
from ..rect import Rect
from .currents import STEPS, is_dammed
from .layer import CURRENT, DRY, RIVER, SURFACE, TILE, Motion, Water

STEP = 1 / 30  # seconds. Every step is this long, so that the frame rate cannot matter.
MOMENTUM = 0.98  # the share of a pipe's flux that lasts to the next step
GAIN = 0.2  # of a drop that a step adds to the flux. At 0.45 the water would be unstable.
SPREAD = 2  # samples: the furthest that a change is felt after one step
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
    samples = Rect(0, 0, *heights.shape[::-1])
    if motion is None:
        depth = np.zeros(samples.shape, np.float32)
        flux = np.zeros((2, samples.depth + 1, samples.width + 1), np.float32)
        motion = Motion(depth, flux, owed, samples, heights.copy(), water.store, sea_level)
    edited = Rect.enclosing(heights != motion.heights)
    squares = (tiles.square(key, TILE) for key in water.store.differences(motion.store))
    astir = motion.moving.union(edited, *squares)
    if rain or sea_level != motion.sea_level:
        astir = samples
    elif astir.is_empty:
        return replace(water, motion=motion._replace(owed=owed))

    # Only the part that can move is worked out. `runner` takes a window for a whole map, which
    # spoils its rim, so it is given a margin as wide again.
    part = astir.padded(SPREAD * (steps + 1)).overlap(samples)
    window = part.padded(SPREAD * (steps + 1)).overlap(samples)
    wet, (depth, flux) = water.read(window), (motion.depth.copy(), motion.flux.copy())
    state = depth[window.slices], flux[:, *_pipes(window).slices]
    new_depth, new_flux, is_moving = _advance(
        wet, heights[window.slices], *state, cell_size, sea_level, rain, steps, runner
    )
    inside = part.within(window)
    depth[part.slices] = new_depth[inside]
    flux[:, *_pipes(part).slices] = new_flux[:, *_pipes(part).within(window)]
    water = water.written(part, wet[:, *inside])
    moving = Rect.enclosing(is_moving[inside]).moved(part.left, part.top)
    kept = motion.heights if edited.is_empty else heights.copy()
    return replace(water, motion=Motion(depth, flux, owed, moving, kept, water.store, sea_level))


def _pipes(samples: Rect) -> Rect:
    """The entries of a flux that are on any side of some samples."""
    return samples._replace(right=samples.right + 1, bottom=samples.bottom + 1)


def _advance(
    wet: Heights,
    heights: Heights,
    exact: Heights,
    flux: Heights,
    cell_size: Pair,
    sea_level: float,
    rain: float,
    steps: int,
    runner: Runner,
) -> tuple[Heights, Heights, NDArray[np.bool_]]:
    """Run some steps on `wet`, in place. Returns the depth, the flux, and what is not at rest."""
    film, at_sea = FILM * min(cell_size), heights < sea_level
    floor = np.fmax(np.maximum(heights, np.float32(sea_level)), wet[RIVER])
    before = np.fmax(wet[SURFACE] - floor, 0)
    # The `exact` depths are finer than the layer's, and hold wherever no edit has come between.
    slack = np.where(np.isnan(wet[SURFACE]), film, ROUNDING * (np.abs(floor) + before))
    before = np.where(np.abs(exact - before) <= slack, exact, before)
    supply = (_springs(wet, heights, cell_size) + np.float32(rain)) * np.float32(STEP)
    basin = Basin(floor, supply, (~at_sea).astype(np.float32), cell_size)
    depth, flux = runner(basin, before, flux, steps)

    is_river, has_changed = wet[RIVER] == wet[RIVER], depth != before
    np.copyto(
        wet[SURFACE], np.where(at_sea & is_river, wet[RIVER], floor + depth), where=has_changed
    )
    across = flux[0, :-1, :-1] + flux[0, :-1, 1:], flux[1, :-1, :-1] + flux[1, 1:, :-1]
    for current, total, side in zip(wet[CURRENT], across, cell_size, strict=True):
        np.copyto(current, total * (side / (2 * STEP)) / np.maximum(depth, film), where=~is_river)
    is_film = (depth <= film) & has_changed
    np.copyto(wet, DRY, where=~is_river & (is_film | ~(wet[SURFACE] > heights)))
    is_moving = has_changed | (supply > 0) | (flux[0, :-1, 1:] != 0) | (flux[1, 1:, :-1] != 0)
    return depth, flux, is_moving | flux[:, :-1, :-1].any(axis=0) | (steps == 0)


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
