"""Which triangles of a rectangle of land may be walked on, and the lines that stay on them.

Places here are (u, v): cells from the rectangle's first sample.
"""

import math
from dataclasses import dataclass
from itertools import product
from math import floor
from typing import Any

import numpy as np

from ...arrays import strips
from ...checks import Doubles, Heights, Pair
from ...rect import Rect
from ..layers import flags
from ..layers.holes import Holes
from ..queries import wetness
from ..triangles import heights_at, slopes_at
from ..worlds.endless_grid import Land
from .obstacles import Flags, Obstacles

LOWER, UPPER = 0, 1  # a cell's south-west triangle, and its north-east one
# The triangles round a sample, clockwise from east: (half, row, column, degrees that it fills).
FAN = (
    (UPPER, 0, 0, 45),
    (LOWER, 0, 0, 45),
    (UPPER, 0, -1, 90),
    (LOWER, -1, -1, 45),
    (UPPER, -1, -1, 45),
    (LOWER, -1, 0, 90),
)
MARGIN = 1 / 128  # cells that a path keeps from the corners that it turns round
# Added to every turning point, so that no leg runs exactly through a sample, where it could slip
# between two triangles that touch.
ASKEW = (math.sqrt(2) / 2000, math.e / 1500)
HAIR = math.pi * 1e-8  # the share of the way to its triangle's middle that an end is moved
ROUNDING = 1e-12  # a slope may pass max_slope by this share, so that the limit itself is allowed


@dataclass(frozen=True)
class Rules:
    """Where a path may go."""

    land: Land
    holes: Holes | None
    max_slope: float
    height: Pair
    obstacles: Obstacles | None
    leeway: float  # how far from the ends the rules begin to hold
    ends: Doubles  # in cells
    max_depth: float = math.inf
    sea_level: float | None = None

    def faults(self, x: Doubles, z: Doubles) -> dict[str, Flags]:
        """The plain definition: which world points break each rule."""
        y = heights_at(self.land, x, z)
        too_deep = np.zeros(x.shape, bool)
        if self.max_depth < math.inf:
            too_deep = wetness.levels_at(self.land, self.sea_level, x, z) - y > self.max_depth
        return {
            "under water deeper than max_depth": too_deep,
            "steeper than max_slope": slopes_at(self.land, x, z) > self.max_slope * (1 + ROUNDING),
            "outside the range of height": (y < self.height[0]) | (y > self.height[1]),
            "cut out as a hole": self.holes.at(x, z) if self.holes else np.zeros(x.shape, bool),
            "blocked": self.obstacles.at(x, z) if self.obstacles else np.zeros(x.shape, bool),
        }


class Walkable:
    """`open[half, pad + row, pad + column]` says that all of a triangle keeps the rules."""

    def __init__(self, rules: Rules, window: Rect, pad: int) -> None:
        land = rules.land
        heights = land.read(window)
        self.window, self.pad, self.stride = window, pad, window.width + 2 * pad
        self.open = np.zeros((2, window.depth + 2 * pad, self.stride), bool)
        inner = self.open[:, pad : -pad - 1, pad : -pad - 1]
        for rows in strips(window.depth - 1, window.width, 1 << 15):
            _mark_open(rules, heights[rows.start : rows.stop + 1], inner[:, rows])
        if rules.max_depth < math.inf:
            _keep(wetness.depths(land, rules.sea_level, window, heights) <= rules.max_depth, inner)
        if rules.obstacles:
            inner &= ~rules.obstacles.cells(window)
        solid: Any = True
        if rules.holes:
            solid = ~flags.within(rules.holes.store, window)[:-1, :-1]
            inner &= solid
        for end in rules.ends if rules.leeway else ():
            near = _cells_near(end - window[:2], rules.leeway, window, land.cell_size)
            # Leeway lets a path leave a hole that it starts in, but not cross one.
            in_a_hole = rules.holes and rules.holes.has(*(land.origin + end * land.cell_size))
            inner |= near if in_a_hole else near & solid
        # From west to east, a row's triangles are lower, upper, lower and so on.
        pairs = self.open[UPPER].astype("<u2") << 8
        pairs |= self.open[LOWER]
        self._in_rows: bytes = pairs.tobytes()

    def clear(self, a: Pair, b: Pair) -> bool:
        """Whether a line stays on open triangles. In each row it crosses one unbroken run."""
        (u, v), (to_u, to_v) = (a, b) if a[1] <= b[1] else (b, a)
        find, step = self._in_rows.find, 2 * self.stride
        row, last_row = floor(v), floor(to_v)
        base = (row + self.pad) * step + 2 * self.pad
        enter, run = _place_in_row(u, v), (to_u - u) / (to_v - v or 1)
        for edge in range(row + 1, last_row + 1):
            leave = 2 * floor(u + run * (edge - v))
            first, last = (enter, leave) if enter < leave else (leave, enter)
            if find(0, base + first, base + last + 1) >= 0:
                return False
            enter, base = leave + UPPER, base + step
        first, last = sorted((enter, _place_in_row(to_u, to_v)))
        return find(0, base + first, base + last + 1) < 0

    def inside(self, place: Pair) -> Pair:
        """A place moved by a hair into its triangle, should it be on an edge or just outside."""
        depth, width = self.window.shape
        u, v = min(max(place[0], 0), width - 1), min(max(place[1], 0), depth - 1)
        column, row = min(floor(u), width - 2), min(floor(v), depth - 2)
        middle_u, middle_v = (0.7, 0.29) if u - column >= v - row else (0.31, 0.7)
        return u + HAIR * (column + middle_u - u), v + HAIR * (row + middle_v - v)

    def beside(self, samples: Doubles) -> Doubles:
        """Samples, as rows of (u, v), moved a little into the open triangles round them."""
        column, row = samples.astype(int).T + self.pad
        fans = sum(
            self.open[half, row + z, column + x] << i for i, (half, z, x, _) in enumerate(FAN)
        )
        return np.asarray(samples + _INWARD[fans])


def _place_in_row(u: float, v: float) -> int:
    return 2 * floor(u) + (u % 1 >= v % 1)


def _cells_near(place: Doubles, distance: float, window: Rect, cell_size: Pair) -> Flags:
    """The cells that come within a distance, in world units, of a place."""
    across, down = (
        np.maximum(np.abs(np.arange(samples - 1) + 0.5 - at) - 0.5, 0) * cell
        for samples, at, cell in zip(window.shape[::-1], place, cell_size, strict=True)
    )
    return np.asarray(across**2 <= distance**2 - down[:, None] ** 2)


def _mark_open(rules: Rules, samples: Heights, result: Flags) -> None:
    heights, (cell_x, cell_z) = samples.astype(float), rules.land.cell_size
    along_x, along_z = np.diff(heights, axis=1), np.diff(heights, axis=0)
    along_x *= along_x
    along_z *= along_z
    if cell_x != cell_z:
        along_z *= (cell_x / cell_z) ** 2
    limit = (math.tan(math.radians(rules.max_slope)) * cell_x) ** 2 * (1 + ROUNDING)
    np.less_equal(along_x[1:] + along_z[:, :-1], limit, out=result[LOWER])
    np.less_equal(along_x[:-1] + along_z[:, 1:], limit, out=result[UPPER])
    if rules.height != (-math.inf, math.inf):
        _keep((heights >= rules.height[0]) & (heights <= rules.height[1]), result)


def _keep(samples: Flags, triangles: Flags) -> None:
    """Close each triangle that has a corner outside `samples`."""
    triangles &= samples[:-1, :-1] & samples[1:, 1:]
    triangles[LOWER] &= samples[1:, :-1]
    triangles[UPPER] &= samples[:-1, 1:]


def _inward() -> Doubles:
    """For each set of open triangles round a sample, as bits: a step to the middle of their arc."""
    edges = np.radians(np.cumsum([0, *(degrees for *_, degrees in FAN)]))
    # The chords of an arc's parts add up to its own, which is at right angles to its middle.
    parts = np.stack([np.diff(np.sin(edges)), -np.diff(np.cos(edges))], axis=1)
    sums = np.array(list(product((0, 1), repeat=len(FAN))))[:, ::-1] @ parts
    return np.asarray(MARGIN * sums / np.maximum(np.hypot(*sums.T), 0.1)[:, None] + ASKEW)


_INWARD = _inward()
