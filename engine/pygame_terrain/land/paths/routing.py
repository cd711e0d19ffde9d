"""The path within one rectangle, by the cheapest means that is sure to be within 5% of the best."""

import math
from itertools import product

import numpy as np

from ...checks import Doubles, Pair
from ...rect import Rect
from .dijkstra import Wavefront
from .moves import graph_of, moves, thinned
from .straighten import direct, straighten
from .walkable import Rules, Walkable

GOOD_ENOUGH = 1.04  # a path within this factor of the least possible length ends the search
NO_BETTER = 0.99  # the fine search drops chains longer than this share of the rough path
COARSE = 4  # samples between those of a first, rough search
COARSE_FROM = 64  # cells between the ends, from which it pays to make it
# With a smaller share of open triangles than this, a rough search would seldom get through.
COARSE_OPEN = 0.75
COARSE_LONGEST = 1.2  # the rough search gives up on paths this many times the straight line
# The samples round an end that the search sets out from, counted from its cell.
LINKS = np.array(list(product(range(-1, 3), repeat=2)), float)
PROBES = 512  # points tested on a step out of a triangle that is only partly walkable
BOW = 0.03  # they lie on a curve to each side, so that no step slips between two corners that touch


def route(
    rules: Rules, window: Rect, ends: Doubles, exits: list[tuple[int, int]]
) -> tuple[Doubles | None, bool]:
    """The path, in cells; and with none, whether an end cannot even reach one of the `exits`."""
    cell = rules.land.cell_size
    walkable = Walkable(rules, window, pad=int(np.max(moves(cell))) + 1)
    start, goal = (walkable.inside(end) for end in ends.tolist())
    if walkable.clear(start, goal):
        return np.array(direct(walkable, start, goal)), False

    graph = graph_of(walkable, cell)

    def search(step: int, longest: float) -> tuple[Doubles | None, bool]:
        links = []
        for end in start, goal:
            samples = (np.floor(np.divide(end, step)) + LINKS) * step
            samples = samples[((samples >= 0) & (samples < window.shape[::-1])).all(axis=1)]
            links.append(samples[_in_reach(rules, walkable, end, walkable.beside(samples))] / step)
        wavefront = Wavefront(graph if step == 1 else thinned(graph, step), ends / step)
        found = wavefront.search(links, longest / step, exits)
        if found is None:
            return None, wavefront.shut_in
        between = np.arange(step)[:, None] * np.diff(found, axis=0)[:, None]
        samples = np.vstack([*(step * found[:-1, None] + between), step * found[-1]])
        chain = [start, *walkable.beside(samples).tolist(), goal]
        return np.array(straighten(walkable, chain)), False

    rough, straight = None, length_of(ends, cell)
    mostly_open = np.count_nonzero(walkable.open) > COARSE_OPEN * walkable.open.size
    ends_open = walkable.clear(start, start) and walkable.clear(goal, goal)
    if mostly_open and ends_open and math.dist(start, goal) > COARSE_FROM:
        rough, _ = search(COARSE, COARSE_LONGEST * straight)
    if rough is None:
        return search(1, math.inf)
    length = length_of(rough, cell)
    if length <= GOOD_ENOUGH * straight:
        return rough, False
    fine, _ = search(1, NO_BETTER * length)
    return rough if fine is None or length_of(fine, cell) > length else fine, False


def length_of(path: Doubles, cell_size: Pair | Doubles) -> float:
    return float(np.hypot(*(np.diff(path, axis=0) * cell_size).T).sum())


def _in_reach(rules: Rules, walkable: Walkable, end: Pair, points: Doubles) -> list[bool]:
    """Whether an end can walk straight to each of some points near it."""
    if walkable.clear(end, end):
        return [walkable.clear(end, point) for point in points.tolist()]
    # By a shore or a wall, the end is allowed though some of its triangle is not.
    shares, ways = np.linspace(0, 1, PROBES + 1)[1:, None, None], points - end
    aside = BOW * shares * (1 - shares) * ways[:, ::-1] * (1, -1)
    lines = np.vstack([ways * shares + aside, ways * shares - aside]) + end + walkable.window[:2]
    faults = rules.faults(*(rules.land.origin + lines * rules.land.cell_size).T)
    return list(~np.any(list(faults.values()), axis=(0, 2)))
