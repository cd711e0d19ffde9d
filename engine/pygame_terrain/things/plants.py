"""The presets of Model."""

from collections.abc import Callable
from functools import partial

import numpy as np

from . import part, trees, undergrowth
from .growing import Dice
from .part import Part

STIFF, TREE, SUPPLE, BLADE = 0.003, 0.015, 0.04, 0.2  # values of Part.sway
PRESETS: dict[str, tuple[Callable[[Dice], list[Part]], float]] = {
    "conifer": (trees.conifer, TREE),
    "snowy": (partial(trees.conifer, snowy=True), STIFF),
    "broadleaf": (trees.broadleaf, TREE),
    "autumn": (partial(trees.broadleaf, leaves=trees.AUTUMN_LEAVES), TREE),
    "birch": (trees.birch, TREE),
    "jungle": (trees.jungle, TREE),
    "palm": (trees.palm, SUPPLE),
    "dead": (trees.dead, STIFF),
    "cactus": (trees.cactus, 0),
    "bush": (undergrowth.bush, SUPPLE),
    "sagebrush": (partial(undergrowth.bush, leaves=undergrowth.SAGE), SUPPLE),
    "fern": (undergrowth.fern, SUPPLE),
    "grass": (undergrowth.grass, BLADE),
    "dry_grass": (partial(undergrowth.grass, colors=undergrowth.DRY_GRASS), BLADE),
    "flowers": (undergrowth.flowers, BLADE),
    "poppies": (partial(undergrowth.flowers, petals="#7a1a14 #e2402a"), BLADE),
    "bluebells": (partial(undergrowth.flowers, petals="#4a3fa0 #8088e6"), BLADE),
    "rock": (undergrowth.rock, 0),
    "sandstone": (partial(undergrowth.rock, stone=undergrowth.SANDSTONE), 0),
    "snowy_rock": (partial(undergrowth.rock, cap=trees.SNOW), 0),
}
LYING = ("bush", "sagebrush", "grass", "dry_grass", "rock", "sandstone", "snowy_rock")


def grow(name: str, seed: int) -> list[Part]:
    make, sway = PRESETS[name]
    (whole,) = part.merge(make(Dice(f"{seed}/{name}")))
    # Whatever grew under the ground is pressed flat, so that the model's height is all seen.
    return [whole.but(vertices=np.maximum(whole.vertices, (-np.inf, 0, -np.inf)), sway=sway)]
