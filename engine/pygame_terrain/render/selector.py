"""The patches for each frame, at the least cost to the game's thread."""

import math

import numpy as np

from ..checks import Heights
from . import level_of_detail, occlusion_culling
from .level_of_detail import Coarseness, PatchArray, Quadtree, Selection, Slack
from .view import View

SLACK_DISTANCE = 0.15  # of the way out to where the finest patches end, or across the picture
SLACK_TURN = 0.7


class Selector:
    """For a GPU, which draws spare triangles faster than Python can leave them out.

    A selection is made with slack and kept. Each frame only cuts it to the frustum.
    """

    quads = 32

    def __init__(self) -> None:
        self._made_for: object = None

    def choose(self, tree: Quadtree, view: View, rule: Coarseness) -> tuple[PatchArray, PatchArray]:
        """The patches to draw, nearest first, and those of them that may carry a wall."""
        drift = self._drift(tree, view, rule)
        if drift is None:
            self._select(tree, view, rule)
            drift = 0.0
        x, y, z = (then - now for then, now in zip(self._view.eye, view.eye, strict=True))
        planes = [
            (a, b, c, abs(a), abs(b), abs(c), d + a * x + b * y + c * z + drift)
            for a, b, c, d in view.planes
        ]
        seen = (np.array(planes) @ self._boxes).min(axis=0) >= 0
        return self._patches.compress(seen, axis=0), self._border

    def _drift(self, tree: Quadtree, view: View, rule: Coarseness) -> float | None:
        """How far the land has moved since the selection, or None if that no longer holds."""
        if self._made_for != self._terms(tree, view, rule):
            return None
        drift = max(abs(a - b) for a, b in zip(tree.height_range, self._range, strict=True))
        if (bounds := tree.bounds(0)) is not None:
            drift = float(np.abs(bounds - self._bounds).max())
        moved = math.dist(view.eye, self._view.eye) + drift
        if moved > self._slack.distance or view.turned_from(self._view) > self._slack.turn:
            return None
        return drift

    def _select(self, tree: Quadtree, view: View, rule: Coarseness) -> None:
        if view.perspective:
            self._slack = Slack(SLACK_DISTANCE * 2 / rule.slope, SLACK_TURN)
        else:
            self._slack = Slack(SLACK_DISTANCE * view.pixel * view.size[1], 1e-9)
        patches, on_border, _, low, high = level_of_detail.select(tree, view, rule, self._slack)
        self._patches, self._border = patches, patches[on_border]
        self._boxes = np.vstack([(high + low) / 2, (high - low) / 2, np.ones(len(patches))])
        self._bounds: Heights = np.array(tree.bounds(0))
        self._view, self._range = view, tree.height_range
        self._made_for = self._terms(tree, view, rule)

    @staticmethod
    def _terms(tree: Quadtree, view: View, rule: Coarseness) -> object:
        # The rule is rounded, as it wavers in its last digits when the camera turns.
        steady = tuple(f"{value:.5e}" for value in rule)
        return tree.anchor, tree.cell_size, tree.limits, tree.top_level, view.lens, steady


def choose_tightly(tree: Quadtree, view: View, rule: Coarseness, *, cull: bool) -> Selection:
    """For a software renderer, where each vertex counts: no slack, and none behind hills."""
    found = level_of_detail.select(tree, view, rule, Slack())
    if not cull:
        return found
    exposed = occlusion_culling.exposed(found.low, found.high)
    patches, on_border, distances, low, high = found
    return Selection(
        patches[exposed], on_border[exposed], distances[exposed], low[:, exposed], high[:, exposed]
    )
