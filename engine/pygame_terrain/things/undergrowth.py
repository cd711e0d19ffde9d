"""Bushes, grass, flowers and rocks, in metres."""

from functools import cache

import numpy as np

from .. import hashing
from ..checks import Doubles
from . import growing, part, trees
from .clumps import CLUMP_NOISE
from .growing import UP, Dice, outward, ramp, surface
from .part import Part, Pixels, unit

GRASS = "#4c6a38 #6a8b45 #a0b662"
DRY_GRASS = "#85764f #ab9a6c #d0c296"
FERN = "#243c22 #385c30 #55803e #7b9c50"
SAGE = "#54543f #737859 #939a74 #b4b594"
STONE = "#666868 #8a8b88 #a8a7a0"
SANDSTONE = "#8c664e #b38767 #d0ab85"
GRAIN_SIZE = 1.6  # in metres: the texture of stone repeats at this distance


def bush(dice: Dice, *, leaves: str = trees.LEAVES) -> list[Part]:
    centers = (
        outward(dice.turns(3)) * [[0.2], [0.6], [0.65]] + np.array([[0.6], [0.35], [0.3]]) * UP
    )
    return trees.crown(dice, centers, (0.75, 0.58, 0.5), leaves)


def fern(dice: Dice) -> list[Part]:
    return [growing.fronds(dice, np.linspace(1.5, 0.95, 9), 1.1, width=0.36, steps=3, colors=FERN)]


def grass(dice: Dice, *, colors: str = GRASS, blades: int = 22, height: float = 0.42) -> list[Part]:
    """A patch of blades, one triangle each, lit like the ground so that they blend into it."""
    angles = growing.GOLDEN_ANGLE * np.arange(blades) + dice(0, 7)
    spread = np.sqrt((np.arange(blades)[:, None] + 0.5) / blades)
    roots = 0.3 * spread * outward(angles)
    lean = outward(angles + dice(-0.6, 0.6, blades))
    tall = dice(0.5, 1, blades, 1) * (1.1 - 0.3 * spread)
    tips = roots + height * tall * (UP + lean * dice(0.1, 0.7, blades, 1) * spread)
    across = outward(dice(0, 7, blades)) * dice(0.012, 0.022, blades, 1)
    vertices = np.stack([roots - across, roots + across, tips], axis=1)
    light = tall * (0.15, 0.15, 1) + dice(0, 0.15, blades, 1)
    faces = growing.copies([(0, 1, 2)], blades)
    return [surface(vertices, faces, ramp(colors, light), UP + 0.2 * lean[:, None])]


def flowers(dice: Dice, *, petals: str = "#e8b52e #f6f2e4 #f6f2e4") -> list[Part]:
    """`petals` are the colours from a flower's heart to its rim."""
    count = 4
    out = outward(dice.turns(count))
    roots = out * dice(0.08, 0.3, count, 1)
    heads = roots + 0.07 * out + dice(0.3, 0.5, count, 1) * UP
    across = 0.008 * outward(dice(0, 7, count))
    stems = np.stack([roots - across, roots + across, heads], axis=1)
    facing = unit(UP + dice(0.3, 0.9, count, 1) * out)
    rims = growing.circles(facing, np.tile(np.arange(5) * 2 * np.pi / 5, (count, 1)))
    blooms, faces = growing.rosettes(heads - 0.015 * facing, heads[:, None] + 0.042 * rims)
    return [
        *grass(dice, blades=5, height=0.3),
        surface(stems, growing.copies([(0, 1, 2)], count), ramp(GRASS, (0, 0, 0.5)), UP),
        surface(blooms, faces, ramp(petals, (0, 1, 1, 1, 1, 1)), UP),
    ]


def rock(dice: Dice, *, stone: str = STONE, cap: str | None = None) -> list[Part]:
    """A boulder with two stones at its foot. A `cap` of moss or snow lies on what faces up."""
    beside = outward(dice(0, 7) + np.array([0, dice(0.7, 1.6)]))
    return [
        _stone(dice, np.zeros(3), (dice(0.9, 1.1), 0.95, dice(0.7, 0.85)), 20, stone, cap),
        _stone(dice, 0.95 * beside[0], (0.45, 0.36, 0.4), 10, stone, cap),
        _stone(dice, 1.1 * beside[1], (0.24, 0.2, 0.28), 8, stone, cap),
    ]


def _stone(
    dice: Dice, place: Doubles, size: tuple[float, ...], corners: int, stone: str, cap: str | None
) -> Part:
    out = unit(growing.dome(corners, -0.6, dice(0, 7)) + dice(-0.22, 0.22, corners, 3))
    blocky = out / (np.abs(out) ** 4).sum(axis=1, keepdims=True) ** 0.25
    vertices = blocky @ part.rotation(*dice(-25, 25, 3)) * size * dice(0.72, 0.88, corners, 1)
    faces = growing.hull(vertices)
    normals = unit(part.face_normals(vertices, faces))
    points = vertices[faces] + place + 0.1 * size[1] * UP
    light = 0.2 + 0.5 * points[..., 1] / size[1] + dice(-0.08, 0.08, len(faces), 1)
    colors = ramp(stone, light)
    if cap:
        colors = np.where(normals[:, 1, None, None] > 0.68, ramp(cap, light), colors)
    across = (np.abs(normals).argmax(axis=1)[:, None, None] + (1, 2)) % 3  # two axes near the face
    uvs = np.take_along_axis(points, across, axis=2) / GRAIN_SIZE
    rounded = normals[:, None] + 0.35 * out[faces]
    whole = surface(points, growing.copies([(0, 1, 2)], len(faces)), colors, rounded, uvs)
    return whole.but(two_sided=False, texture=_grain())


@cache
def _grain() -> Pixels:
    """Blotches with fine specks, which tile."""
    rows, columns = np.indices(CLUMP_NOISE.shape)
    specks = hashing.quarter(hashing.lattice(0, columns // 2, rows // 2), 0)
    pixels = np.full((*CLUMP_NOISE.shape, 4), 255, np.uint8)
    pixels[..., :3] = (185 + 0.3 * CLUMP_NOISE + 16 * specks).clip(0, 255)[..., None]
    pixels.flags.writeable = False
    return pixels
