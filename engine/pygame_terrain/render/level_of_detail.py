"""Continuous level of detail: which patches to draw. Pure NumPy; land.glsl is the other half.

A patch is TILE by TILE quads, each `2 ** level` cells wide. A point may be drawn with quads up to
`pace * distance + base` cells wide, and a patch is chosen when all of its box may.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Doubles
from ..land.grid import TILE, Grid
from ..steps.brush import Brush
from .view import View

FULL_DETAIL = 64  # cells from the eye within which every triangle is the land's own
MORPH_START = 0.85  # as in land.glsl
_CHILDREN = np.array([[0, 1, 0, 1], [0, 0, 1, 1]])[:, None]


class Coarseness(NamedTuple):
    pace: float
    base: float


class Selection(NamedTuple):
    patches: NDArray[np.int32]  # rows of (x, z, level, on the border)
    distances: Doubles
    low: Doubles  # the corners of their boxes, [xyz, patch], from the eye
    high: Doubles


def coarseness(grid: Grid, view: View, quad_pixels: float) -> Coarseness:
    """The rule that keeps quads within `quad_pixels` on screen."""
    cell = max(grid.cell_size)
    if view.perspective:
        return Coarseness(min(quad_pixels * view.pixel, 2 * MORPH_START / FULL_DETAIL) / cell, 0)
    return Coarseness(0, quad_pixels * view.pixel / cell / 2)


def select(grid: Grid, view: View, rule: Coarseness, floor: float) -> Selection:
    """The patches in the view, nearest first.

    Those on the border carry the wall that goes down to the height `floor`.
    """
    planes = view.planes()
    normals, reach, offsets = planes[:, :3], np.abs(planes[:, :3]), planes[:, 3:]
    last = np.array(grid.size)[:, None] - 1
    scale = np.array([[grid.cell_size[0]], [1], [grid.cell_size[1]]])
    corner = (np.array([grid.origin[0], 0, grid.origin[1]]) - view.eye)[:, None]

    # A level costs the same few NumPy calls for one node as for hundreds, so the top ones are
    # skipped, as far as none of their nodes could be chosen.
    farthest = np.linalg.norm(corner) + np.linalg.norm([*grid.extent, *grid.height_range])
    level, widest = len(grid.pyramid) - 1, farthest * rule.pace + rule.base
    while level and widest < 1 << level and grid.pyramid[level][0].size < 256:
        level -= 1
    nodes, chosen = np.indices(grid.pyramid[level].shape[:0:-1]).reshape(2, -1), []
    while nodes.size:
        side = TILE << level
        low, high = box = np.empty((2, 3, nodes.shape[1]))
        low[::2] = start = nodes * side
        high[::2] = stop = np.minimum(start + side, last)
        low[1], high[1] = grid.pyramid[level][:, nodes[1], nodes[0]]
        box *= scale
        box += corner
        border = ((start == 0) | (stop == last)).any(axis=0)
        distance = np.sqrt(np.square(np.maximum(low, -high).clip(0)).sum(axis=0))
        low[1, border] = floor - view.eye[1]
        seen = (normals @ (high + low) + reach @ (high - low) + 2 * offsets).min(axis=0) >= 0
        fine_enough = (distance * rule.pace + rule.base >= 1 << level) | (level == 0)

        facts = np.vstack([start, np.full(len(seen), level), border, distance, low, high])
        chosen.append(facts[:, seen & fine_enough])
        nodes = (2 * nodes[:, seen & ~fine_enough, None] + _CHILDREN).reshape(2, -1)
        nodes = nodes[:, (nodes * (side // 2) < last).all(axis=0)]
        level -= 1
    facts = np.hstack(chosen)
    facts = facts[:, facts[4].argsort(kind="stable")]
    return Selection(facts[:4].T.astype(np.int32, order="C"), facts[4], facts[5:8], facts[8:])


def under(patches: NDArray[np.int32], grid: Grid, brush: Brush) -> NDArray[np.int32]:
    """Those of the patches that lie within a patch's width of a brush's square."""
    side = (TILE << patches[:, 2:3]) * grid.cell_size
    offset = patches[:, :2] * grid.cell_size + side / 2 + grid.origin - (brush.x, brush.z)
    return patches[(np.abs(offset) <= brush.radius + side).all(axis=1)]
