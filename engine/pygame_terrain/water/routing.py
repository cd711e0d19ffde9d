"""Which way water runs from each node of a grid, and how much of it gathers there."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Heights, Indices
from ..hashing import Bits
from . import filling

AROUND = (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)  # as (x, z)
LENGTHS = np.sqrt(np.square(AROUND).sum(axis=1)).astype(np.float32)
LEAST_WEIGHT = 96  # added to a random byte, so one way may be preferred nearly four times over
SHALLOWS = 8  # ground that lies this many times less deep than a lake costs half as much to cross
DEAD_END = 1e9  # the cost of ending in a lake, which is more than that of any way out


class Upstream(NamedTuple):
    """For each node, of all the nodes that drain through it, itself among them."""

    area: NDArray[np.int64]  # their number
    length: NDArray[np.int64]  # steps from the furthest
    lowest: Heights  # the lowest land


def routed(land: Heights, outlets: NDArray[np.bool_], chance: Bits) -> tuple[Heights, Indices]:
    """A map with its hollows filled, and the flat index of the neighbour that each node drains to.

    That is the steepest way down, by random weights, without which half of all rivers would follow
    the grid. From a pit it is the way up to the lowest pass. An outlet or the border has its own.
    """
    to = _downhill(land, outlets, chance)[0] + np.arange(land.size)
    return filling.filled(land, outlets, to), to


def receivers(
    land: Heights,
    filled: Heights,
    outlets: NDArray[np.bool_],
    chance: Bits,
    reach: int,
    cut: float,
) -> Indices:
    """As `routed`, for part of a World. A node that has nowhere to go drains to itself.

    Across a filled hollow, water takes the cheapest way out, if that is within `reach` steps, or
    else runs to a lake: ground that lies more than `cut` under the surface. No choice depends on
    anything further off.
    """
    ground, surface = land.reshape(-1), filled.reshape(-1)
    downhill, steps, weights, ends = _downhill(filled, outlets, chance)
    found, level = np.arange(land.size) + downhill, (downhill == 0) & ~ends
    # Deep ground is cheap to cross, so that a river keeps to the floor of a valley that was filled.
    depths = (surface - ground) / np.float32(cut / SHALLOWS)
    stranded = _cross_flats(found, level, surface, depths, steps, weights, reach)
    if stranded.any():  # in a hollow with no way out, water runs down to the pits
        found[stranded] += _steepest(ground, steps, weights)[stranded]
    return found


def upstream(to: Indices, land: Heights, reach: int) -> Upstream:
    """Add up in waves from the sources. Where `length` is `reach`, the sums are unfinished."""
    area, lowest = np.ones(len(to), np.int64), land.reshape(-1).copy()
    length, moving = np.full(len(to), reach), to != np.arange(len(to))
    waiting = np.bincount(to[moving], minlength=len(to))
    wave, last = np.flatnonzero(waiting == 0), np.empty(len(to), np.intp)
    for number in range(reach):
        length[wave] = number
        if not len(wave := wave[moving[wave]]):
            break
        below = to[wave]
        np.add.at(area, below, area[wave])
        np.minimum.at(lowest, below, lowest[wave])
        np.subtract.at(waiting, below, 1)
        wave = _distinct(below[waiting[below] == 0], last)
    return Upstream(area, length, lowest)


def _downhill(
    heights: Heights, outlets: NDArray[np.bool_], chance: Bits
) -> tuple[Indices, Indices, NDArray[np.uint8], NDArray[np.bool_]]:
    """The step down from each node, or 0. Then all eight steps, their weights, and the outlets."""
    steps = np.array([x + z * heights.shape[1] for x, z in AROUND])
    ends = np.pad(outlets[1:-1, 1:-1], 1, constant_values=True).reshape(-1)
    weights = chance.astype("<u8", copy=False).view(np.uint8).reshape(-1, len(AROUND))
    downhill = _steepest(heights.reshape(-1), steps, weights)
    downhill[ends] = 0
    return downhill, steps, weights, ends


def _steepest(heights: Heights, steps: Indices, weights: NDArray[np.uint8]) -> Indices:
    """The step to take from each node, or 0. It means nothing on the border."""
    edge, ways = int(steps.max()), np.zeros(len(heights), np.uint8)
    for start in range(edge, len(heights) - edge, 1 << 15):
        stop = min(start + (1 << 15), len(heights) - edge)
        best, chosen = np.zeros(stop - start, np.float32), ways[start:stop]
        for way, step in enumerate(steps):
            slope = heights[start:stop] - heights[start + step : stop + step]
            slope *= (weights[start:stop, way] + np.float32(LEAST_WEIGHT)) / LENGTHS[way]
            np.maximum(chosen, (slope > best) * np.uint8(way + 1), out=chosen)
            np.maximum(best, slope, out=best)
    return np.append(0, steps)[ways]


def _cross_flats(
    found: Indices,
    level: NDArray[np.bool_],
    surface: Heights,
    depths: Heights,
    steps: Indices,
    weights: NDArray[np.uint8],
    reach: int,
) -> NDArray[np.bool_]:
    """Point the `level` nodes in `found` to a way out, by Bellman and Ford's algorithm.

    Failing that they point to a lake. Returns those that are left with nowhere to go.
    """
    edge, count = int(steps.max()), len(level)
    beside = np.zeros(count + 2 * edge, bool)
    for step in steps:
        beside[edge + step : edge + step + count] |= level
    costs, last = np.where(level, np.inf, 0.0), np.empty(count, np.intp)
    costs[level & (depths > SHALLOWS)] = DEAD_END
    front = np.flatnonzero((beside[edge:-edge] & ~level) | (costs == DEAD_END))
    ease, lengths, weights = 1 + depths, LENGTHS.astype(float), weights.reshape(-1)
    for number in range(reach):
        if not len(front):
            break
        so_far, nodes = costs.take(front), front + steps[:, None]
        is_dearer = costs.take(nodes, mode="clip") > so_far
        if number == 0:  # from then on both are level, and level neighbours are equally high
            is_dearer &= surface.take(nodes, mode="clip") == surface.take(front)
        # Backwards, so that of two ways that cost the same, the first is the last to be written.
        ways, sources = np.divmod(at := np.flatnonzero(is_dearer)[::-1], len(front))
        nodes = nodes.take(at)
        tolls = (weights.take(nodes * len(steps) + ways) + float(LEAST_WEIGHT)) * lengths.take(ways)
        cost = so_far.take(sources) + tolls / ease.take(nodes)
        (cheaper,) = (cost < costs.take(nodes)).nonzero()
        nodes, cost, sources = nodes.take(cheaper), cost.take(cheaper), sources.take(cheaper)
        np.minimum.at(costs, nodes, cost)
        (best,) = (cost == costs.take(nodes)).nonzero()
        found[nodes := nodes.take(best)] = front.take(sources.take(best))
        front = _distinct(nodes, last)
    return np.asarray(np.isinf(costs) | (costs == DEAD_END))


def _distinct(nodes: Indices, scratch: Indices) -> Indices:
    """Each of them once, with no sort. `scratch` has room for every node."""
    order = np.arange(len(nodes))
    scratch[nodes] = order
    return nodes.compress(scratch[nodes] == order)
