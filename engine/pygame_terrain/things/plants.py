"""Trees, bushes, rocks and grass, grown from a seed."""

import numpy as np

from . import meshes, shapes
from .part import Part

PRESETS = ("conifer",)
LYING = ("rock", "grass")


def grow(name: str, seed: int) -> list[Part]:
    def solid(radius: float, top: float, height: float, y: float, color: str) -> Part:
        made = shapes.frustum(radius, top, height, 7).transformed(np.eye(3), (0, y + height / 2, 0))
        colors = np.tile(meshes.linear_rgba(color), (len(made.vertices), 1))
        return made.but(colors=colors, sway=0.015)

    tiers = [solid(2.4 - 0.45 * i, 0, 3, 1.5 + 1.5 * i, "#3f6b3a") for i in range(4)]
    return [solid(0.3, 0.2, 2, 0, "#5d4330"), *tiers]
