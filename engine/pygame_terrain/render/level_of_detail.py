"""Continuous level of detail (CDLOD): which patches to draw. level_of_detail.glsl draws them.

A patch is a square of quads, each `2 ** level` cells wide. A point may be drawn with quads up to
`slope * distance + base` cells wide, and a patch is chosen when all of its box may. One finer than
it need be looks just the same, as its vertices morph by themselves. So a choice made with some
slack stays right for many frames.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Doubles, Heights, Pair
from ..land.grid import LEAF, Grid
from ..rect import Rect
from .view import View

FULL_DETAIL = 64  # vertices start to leave the finest grid no nearer than this many cells
MORPH_START = 0.85  # the share of the way to the next level at which vertices start to slide
FEW_NODES = 1024  # NumPy tests this many nodes in about the time that it takes for one
_CHILDREN = np.array([[0, 1, 0, 1], [0, 0, 1, 1]])[:, None]

# Rows of a patch's first sample (x, z), its level, and its slot in the atlas if there is one.
PatchArray = NDArray[np.int32]


class Coarseness(NamedTuple):
    """A quad may be up to `slope * distance + base` cells wide."""

    slope: float
    base: float


class Slack(NamedTuple):
    """How far the eye may move, and a unit vector turn, before a selection has to be made anew."""

    distance: float = 0.0
    turn: float = 0.0


class Quadtree(NamedTuple):
    """All that a selection needs to know of the land. Samples count from the anchor."""

    anchor: Pair
    cell_size: Pair
    limits: Rect  # the cells that may be drawn
    quads: int  # along a patch's side
    top_level: int
    pyramid: list[Heights] | None  # a map's bounds; a World has only its `height_range`
    height_range: Pair
    floor: float  # where the walls of a map end

    @classmethod
    def of_map(cls, grid: Grid, quads: int, floor: float) -> "Quadtree":
        width, depth = grid.size
        limits = Rect(0, 0, width - 1, depth - 1)
        top_level = ((max(width, depth) - 2) // quads).bit_length()
        return cls(
            grid.origin,
            grid.cell_size,
            limits,
            quads,
            top_level,
            grid.pyramid,
            grid.height_range,
            floor,
        )

    def bounds(self, level: int) -> Heights | None:
        """The lowest and highest point of each of a map's patches, as [(low, high), z, x]."""
        if self.pyramid is None:
            return None
        return self.pyramid[min(level + (self.quads // LEAF).bit_length(), len(self.pyramid)) - 1]


class Selection(NamedTuple):
    patches: PatchArray  # nearest first
    on_border: NDArray[np.bool_]
    distances: Doubles
    low: Doubles  # the corners of their boxes, [xyz, patch], from the eye
    high: Doubles


def coarseness(cell_size: Pair, view: View, quad_pixels: float, finest: float = 0) -> Coarseness:
    """The rule that keeps quads within `quad_pixels` on screen. Its slope is at least `finest`."""
    cell = max(cell_size)
    if view.perspective:
        slope = min(max(quad_pixels * view.pixel, finest), 2 * MORPH_START / FULL_DETAIL)
        return Coarseness(slope / cell, 0.0)
    return Coarseness(0.0, quad_pixels * view.pixel / cell / 2)


def select(tree: Quadtree, view: View, rule: Coarseness, slack: Slack) -> Selection:
    """The patches that are in the view, or could come into it within the slack."""
    last = np.array(tree.limits[2:4])[:, None]
    scale = np.array([[tree.cell_size[0]], [1], [tree.cell_size[1]]])
    corner = -np.array(view.from_anchor(tree.anchor))[:, None]
    level, nodes = _roots(tree, view, rule)
    chosen = []
    while nodes.size:
        side, bounds = tree.quads << level, tree.bounds(level)
        low, high = box = np.empty((2, 3, nodes.shape[1]))
        low[::2] = start = nodes * side
        high[::2] = stop = start + side if bounds is None else np.minimum(start + side, last)
        low[1], high[1] = tree.height_range if bounds is None else bounds[:, nodes[1], nodes[0]]
        box *= scale
        box += corner
        gaps = np.maximum(low, -high).clip(0)
        border = ((start == 0) | (stop == last)).any(axis=0) & (bounds is not None)
        if bounds is None:  # a World's detail goes by its top, as in level_of_detail.glsl
            gaps[1] = max(view.eye[1] - tree.height_range[1], 0)
        distance = np.sqrt(np.square(gaps).sum(axis=0))
        low[1, border] = tree.floor - view.eye[1]
        farthest = np.maximum(-low, high).sum(axis=0) if slack.turn else 0
        seen = view.sees(low, high, slack.distance + slack.turn * (farthest + slack.distance))
        allowed = (distance - slack.distance) * rule.slope + rule.base
        fine_enough = (allowed >= 1 << level) | (level == 0)

        facts = np.vstack([start, np.full(len(seen), level), border, distance, low, high])
        chosen.append(facts[:, seen & fine_enough])
        nodes = (2 * nodes[:, seen & ~fine_enough, None] + _CHILDREN).reshape(2, -1)
        nodes = nodes[:, (nodes * (side // 2) < last).all(axis=0)]
        level -= 1
    facts = np.hstack(chosen)
    facts = facts[:, facts[4].argsort(kind="stable")]
    patches = facts[:4].T.astype(np.int32, order="C")
    return Selection(patches, facts[3] > 0, facts[4], facts[5:8], facts[8:])


def _roots(tree: Quadtree, view: View, rule: Coarseness) -> tuple[int, NDArray[np.intp]]:
    """A level to start from and all its nodes. Levels of which none could be chosen are skipped."""
    (left, top, right, bottom), (cell_x, cell_z) = tree.limits.sides, tree.cell_size
    x, y, z = view.from_anchor(tree.anchor)
    farthest = math.hypot(
        max(x - left * cell_x, right * cell_x - x),
        max(y - tree.height_range[0], tree.height_range[1] - y),
        max(z - top * cell_z, bottom * cell_z - z),
    )
    level, widest = tree.top_level, farthest * rule.slope + rule.base
    area = (right - left) * (bottom - top)
    while level and widest < 1 << level and area <= FEW_NODES * (tree.quads << level - 1) ** 2:
        level -= 1
    side = tree.quads << level
    nodes = np.mgrid[left // side : -(-right // side), top // side : -(-bottom // side)]
    return level, nodes.reshape(2, -1)


def overlapping(patches: PatchArray, quads: int, area: Rect) -> NDArray[np.bool_]:
    """Which patches come within one of their own quads of an area, which is in cells."""
    corners, quad = patches[:, :2], 1 << patches[:, 2:3]
    near = (corners - quad <= area[2:4]) & (corners + quad * (quads + 1) >= area[:2])
    return np.asarray(near.all(axis=1))
