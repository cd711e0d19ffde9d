"""The presets of Model."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from . import cutouts, part, trees, undergrowth
from .growing import BARE, Dice
from .part import Part

STIFF, TREE, SUPPLE, BLADE = 0.003, 0.015, 0.04, 0.2  # values of Part.sway


class Preset(NamedTuple):
    make: Callable[[Dice], list[Part]]
    sway: float = 0.0
    cutout: Callable[[], cutouts.Cutout] | None = None


PRESETS = {
    "conifer": Preset(trees.conifer, TREE, cutouts.bough),
    "snowy": Preset(partial(trees.conifer, snowy=True), STIFF, cutouts.bough),
    "broadleaf": Preset(trees.broadleaf, TREE, cutouts.leaves),
    "autumn": Preset(partial(trees.broadleaf, leaves=trees.AUTUMN_LEAVES), TREE, cutouts.leaves),
    "birch": Preset(trees.birch, TREE, cutouts.leaves),
    "jungle": Preset(trees.jungle, TREE, cutouts.leaves),
    "palm": Preset(trees.palm, SUPPLE, cutouts.frond),
    "dead": Preset(trees.dead, STIFF),
    "cactus": Preset(trees.cactus),
    "bush": Preset(undergrowth.bush, SUPPLE, cutouts.leaves),
    "sagebrush": Preset(partial(undergrowth.bush, leaves=undergrowth.SAGE), SUPPLE, cutouts.leaves),
    "fern": Preset(undergrowth.fern, SUPPLE, cutouts.frond),
    "grass": Preset(undergrowth.grass, BLADE),
    "dry_grass": Preset(partial(undergrowth.grass, colors=undergrowth.DRY_GRASS), BLADE),
    "flowers": Preset(undergrowth.flowers, BLADE),
    "poppies": Preset(partial(undergrowth.flowers, petals="#7a1a14 #d8452e"), BLADE),
    "bluebells": Preset(partial(undergrowth.flowers, petals="#4a3fa0 #8088e6"), BLADE),
    "rock": Preset(undergrowth.rock),
    "sandstone": Preset(partial(undergrowth.rock, stone=undergrowth.SANDSTONE)),
    "snowy_rock": Preset(partial(undergrowth.rock, cap=trees.SNOW)),
}
LYING = ("bush", "sagebrush", "rock", "sandstone", "snowy_rock")  # these tilt with the ground
# A walker pushes through these.
YIELDING = ("bush", "sagebrush", "fern", "grass", "dry_grass", "flowers", "poppies", "bluebells")


def grow(name: str, seed: int) -> list[Part]:
    make, sway, cutout = PRESETS[name]
    (whole,) = part.merge(make(Dice(f"{seed}/{name}")))
    if cutout:
        pixels, solid = cutout()
        uvs = np.where(whole.uvs == BARE, solid, whole.uvs)
        whole = whole.but(uvs=uvs, texture=pixels, alpha="mask", wraps=("clamp", "clamp"))
    # Whatever grew under the ground is pressed flat, so that the model's height is all seen.
    return [whole.but(vertices=np.maximum(whole.vertices, (-np.inf, 0, -np.inf)), sway=sway)]
