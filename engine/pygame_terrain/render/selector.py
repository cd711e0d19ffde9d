"""The patches for each frame, at the least cost to the game's thread."""

import math
from typing import NamedTuple

import numpy as np

from ..checks import Doubles, Heights
from . import level_of_detail, occlusion_culling
from .level_of_detail import Coarseness, PatchArray, Quadtree, Slack
from .view import View

# How far the eye may move before a new selection, as a share of the way out to where the finest
# patches end, or across an orthographic picture. Slack costs triangles: a slow camera gets little.
LEAST_SLACK, MOST_SLACK = 0.02, 0.25
FRAMES_KEPT = 16  # that the slack should last, at the camera's latest speed
SLACK_TURN = 0.7


class Chosen(NamedTuple):
    patches: PatchArray  # nearest first
    border: PatchArray  # those of them that may carry a wall
    distances: Doubles  # no part of a patch is nearer to the eye than this


class Selector:
    """For a GPU, which draws spare triangles faster than Python can leave them out.

    A selection is made with slack and kept. Each frame only cuts it to the frustum.
    """

    _view: View  # that the selection was made for

    def __init__(self) -> None:
        self._made_for: object = None
        self._frames = 0  # since the selection was made

    def choose(self, tree: Quadtree, view: View, rule: Coarseness) -> Chosen:
        self._frames += 1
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
        return Chosen(
            self._patches.compress(seen, axis=0),
            self._patches.compress(seen & self._on_border, axis=0),
            self._distances.compress(seen) - (math.hypot(x, y, z) + drift),
        )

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
        reach = 2 / rule.slope if view.perspective else view.pixel * view.size[1]
        speed = math.dist(view.eye, self._view.eye) / self._frames if self._made_for else 0
        distance = min(max(speed * FRAMES_KEPT, LEAST_SLACK * reach), MOST_SLACK * reach)
        self._slack, self._frames = Slack(distance, SLACK_TURN if view.perspective else 1e-9), 0
        found = level_of_detail.select(tree, view, rule, self._slack)
        self._patches, self._on_border, self._distances, low, high = found
        self._boxes = np.vstack([(high + low) / 2, (high - low) / 2, np.ones(low.shape[1])])
        self._bounds: Heights = np.array(tree.bounds(0))
        self._view, self._range = view, tree.height_range
        self._made_for = self._terms(tree, view, rule)

    @staticmethod
    def _terms(tree: Quadtree, view: View, rule: Coarseness) -> object:
        # The rule is rounded, as it wavers in its last digits when the camera turns.
        steady = tuple(f"{value:.5e}" for value in rule)
        return (
            tree.anchor,
            tree.cell_size,
            tree.limits,
            tree.top_level,
            tree.quads,
            view.lens,
            steady,
        )


def choose_tightly(tree: Quadtree, view: View, rule: Coarseness, *, cull: bool) -> Chosen:
    """For a software renderer, where each vertex counts: no slack, and none behind hills."""
    patches, on_border, distances, low, high = level_of_detail.select(tree, view, rule, Slack())
    kept = occlusion_culling.exposed(low, high) if cull else np.ones(len(patches), bool)
    return Chosen(patches[kept], patches[kept & on_border], distances[kept])
