"""`find_path`: search a rectangle round the two ends, and a larger one if that might be better."""

import math
from typing import Any

import numpy as np

from ... import checks
from ...checks import Doubles, Pair
from ...rect import Rect
from ..layers.holes import Holes
from ..triangles import heights_at
from ..worlds.endless_grid import EndlessGrid, Land
from .obstacles import obstacles
from .routing import GOOD_ENOUGH, length_of, route
from .walkable import Rules

MAX_APART = 4096  # cells between the ends of a path on a World
MAX_DETOUR = 512  # cells by which a path on a World may leave the rectangle round its ends
# The first search takes in so many cells round that rectangle, or this share of the distance
# between the ends if that is more.
FIRST_MARGIN, FIRST_SHARE = 12, 0.25


def find_path(
    land: Land,
    holes: Holes | None,
    sea_level: float | None,
    start: Any,
    goal: Any,
    max_slope: Any,
    height: Any,
    blocked: Any,
    leeway: Any,
    max_length: Any,
    max_depth: Any,
) -> Doubles | None:
    places = np.array([_place(land, "start", start), _place(land, "goal", goal)])
    ends = (places - land.origin) / land.cell_size
    rules = Rules(
        land,
        holes or None,
        checks.number("max_slope", max_slope, 0, 90),
        checks.span("height", height),
        None if blocked is None else obstacles(land, blocked),
        checks.number("leeway", leeway, 0),
        ends,
        checks.number("max_depth", max_depth, 0, math.inf),
        sea_level,
    )
    longest = checks.number("max_length", max_length, 0, math.inf)
    limits = _limits(land, ends)
    faults = {} if rules.leeway else rules.faults(*places.T)
    for fault, (at_start, _) in faults.items():
        if at_start:
            raise ValueError(
                f"the start, {tuple(places[0].tolist())}, is on ground that is {fault}: start "
                "somewhere else, allow such ground, or give some leeway to walk out of it"
            )
    if any(at_goal for _, at_goal in faults.values()) or math.dist(*places) > longest:
        return None
    margin = _margin_of(longest, math.dist(*places)) / np.array(land.cell_size)
    limits = _around(ends, margin + 1).clip(*limits)
    turns = _turns(rules, ends, limits) if (places[0] != places[1]).any() else np.empty((0, 2))
    if turns is None:
        return None
    x, z = np.vstack([places[0], land.origin + turns * land.cell_size, places[1]]).T
    if np.hypot(np.diff(x), np.diff(z)).sum() > longest:
        return None
    return np.stack([x, heights_at(land, x, z), z], axis=1)


def _place(land: Land, name: str, value: Any) -> Pair:
    x, z = checks.place(name, value)
    land.check(x, z)
    west, north, east, south = land.bounds.sides
    if not (west <= x <= east and north <= z <= south):
        raise ValueError(
            f"the {name}, ({x:g}, {z:g}), is off the map, which runs from ({west:g}, {north:g}) to "
            f"({east:g}, {south:g})"
        )
    return x, z


def _limits(land: Land, ends: Doubles) -> Doubles:
    """The first and the last sample of all that may be searched."""
    if not isinstance(land, EndlessGrid):
        return np.array([(0, 0), np.subtract(land.size, 1)], float)
    if (apart := math.dist(*ends)) > MAX_APART:
        raise ValueError(
            f"on a World, the start and the goal can be {MAX_APART:,} cells apart, not "
            f"{apart:,.0f}: go by way of places in between"
        )
    return _around(ends, MAX_DETOUR)


def _around(ends: Doubles, margin: Any) -> Doubles:
    return np.array([np.floor(ends.min(axis=0) - margin), np.ceil(ends.max(axis=0) + margin)])


def _turns(rules: Rules, ends: Doubles, limits: Doubles) -> Doubles | None:
    """The points between the ends, in cells."""
    cell = np.array(rules.land.cell_size)
    margin = max(FIRST_MARGIN * cell.max(), FIRST_SHARE * length_of(ends, cell))
    while True:
        box = _around(ends, margin / cell).clip(*limits)
        if np.prod(box[1] - box[0]) > np.prod(limits[1] - limits[0]) / 2:
            box = limits
        exits = [(side, axis) for side in (0, 1) for axis in (0, 1) if (box != limits)[side, axis]]
        window = Rect(*box[0].astype(int).tolist(), *(box[1] + 1).astype(int).tolist())
        path, shut_in = route(rules, window, ends - box[0], exits)
        if path is None:
            if shut_in or not exits:
                return None
            margin *= 4
            continue
        length = length_of(path, cell)
        if all(length <= GOOD_ENOUGH * _by_way_of(box[s, a], a, ends, cell) for s, a in exits):
            return np.asarray(path[1:-1] + box[0])
        margin = max(1.5 * margin, _margin_of(length, length_of(ends, cell)))


def _margin_of(length: float, apart: float) -> float:
    """How far a path of this length can stray: it lies in an ellipse, with the ends as its foci."""
    return math.sqrt((length - apart) * (length + apart)) / 2


def _by_way_of(line: float, axis: int, ends: Doubles, cell: Doubles) -> float:
    """The least length of a path that touches a line: that to the goal's mirror image."""
    mirrored = ends.copy()
    mirrored[1, axis] = 2 * line - ends[1, axis]
    return length_of(mirrored, cell)
