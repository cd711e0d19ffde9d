"""Trees, in metres. Leaves take their normals from the crown as a whole, which lights it softly."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Doubles
from . import growing
from .growing import UP, Dice, limb, outward, ramp, surface
from .part import Part, unit

BARK = "#574c40 #6e604e #463d33"
NEEDLES = "#1c3026 #2b4c35 #456c42 #6e9055"
SNOWY_NEEDLES = "#1c2c2a #2a463e #3b5c4f #547566"
SNOW = "#c3d0e2 #eaf0fa"
LEAVES = "#2a4229 #436636 #658844 #92a95a"
AUTUMN_LEAVES = "#54331f #8e5428 #bc8238 #d8b255"
BIRCH_LEAVES = "#3c5430 #5f803c #89a24c #b6c068"
JUNGLE_LEAVES = "#1e3c28 #2f5e36 #4c8442 #80ab54"
PALM_LEAVES = "#2c4826 #447236 #6a9845 #a3b85e"
CARDS = 18  # flat sprays of leaves, in each lump of a crown
CARD_UVS = ((0, 0), (1, 0), (1, 1), (0, 1))


def conifer(dice: Dice, *, snowy: bool = False) -> list[Part]:
    """A spruce: tiers of drooping boughs, each dark where the one above hangs over it."""
    height, tiers = dice(9.5, 10.5), 8
    up = np.linspace(0, 1, tiers)
    hems = height * (0.13 + 0.72 * up**0.92)
    radii = dice(2.25, 2.55) * (1 - 0.82 * up**0.9) * dice(0.93, 1.07, tiers)
    parts = [limb([0 * UP, 0.4 * UP, hems[2] * UP], (0.36, 0.23, 0.14), ramp(BARK, (0, 0.5, 1)), 5)]
    for hem, radius, level in zip(hems, radii, up, strict=True):
        corners = 2 * round(9 - 4 * level)
        tip, out = np.arange(corners) % 2, outward(dice.turns(corners))
        reach = radius * np.where(tip, dice(0.92, 1.22, corners), 0.66)
        sag = radius * np.where(tip, dice(-0.22, 0.06, corners), 0.16)
        rim = out * reach[:, None] + (hem + sag)[:, None] * UP
        apex = min(height, hem + 0.62 * radius + 1.25) * UP
        vertices, faces = growing.rosettes(apex[None], rim[None])
        light = np.r_[0.7 if level == 1 else 0, np.where(tip, dice(0.66, 0.95, corners), 0.5)]
        normals = np.r_[[UP], out + 0.75 * UP]
        uvs = np.r_[[(0.5, 0)], np.c_[1 - tip, np.ones(corners)]]
        colors = ramp(SNOWY_NEEDLES if snowy else NEEDLES, light + 0.16 * level)
        parts.append(surface(vertices, faces, colors, normals, uvs))
        if snowy:
            laden = np.r_[0, dice(0.66, 1.02, corners)][:, None]
            blanket = apex + (vertices - apex) * laden + 0.08 * UP
            parts.append(surface(blanket, faces, ramp(SNOW, light), normals + 0.4 * UP, uvs))
    return parts


def broadleaf(dice: Dice, *, leaves: str = LEAVES) -> list[Part]:
    """An oak: a stout trunk that forks into a wide, billowing crown."""
    fork = np.array([dice(-0.2, 0.2), 2.3, dice(-0.2, 0.2)])
    ring = outward(dice.turns(4)) * dice(1.6, 2.0, 4, 1) + dice(4.1, 5.2, 4, 1) * UP
    top = fork + 4.1 * UP
    return [
        *_forked(dice, fork, top, ring, 0.3, BARK),
        *crown(dice, [top, *ring], [2.1, *dice(1.5, 1.85, 4)], leaves),
    ]


def birch(dice: Dice) -> list[Part]:
    """A slim white trunk with dark scars, under a narrow crown."""
    heights = np.array([0, 0.5, 1.3, 1.42, 1.55, 2.5, 2.62, 2.75, 7])
    lean = outward(dice(0, 7)) * 0.3
    path = heights[:, None] * UP + np.sin(heights / 1.6)[:, None] * lean
    bark = ramp("#3a3632 #e4e0d4", (0.15, 0.9, 1, 0.1, 1, 0.95, 0.1, 0.9, 0.5))
    ring = outward(dice.turns(3)) * 0.75 + np.array([[4.1], [4.9], [5.6]]) * UP
    return [
        limb(path, np.interp(heights, (0, 0.5, 3, 7), (0.25, 0.18, 0.14, 0)), bark, 4),
        *crown(dice, [7.1 * UP, *ring], [1.1, *dice(1.15, 1.35, 3)], BIRCH_LEAVES, squash=1.2),
    ]


def jungle(dice: Dice) -> list[Part]:
    """A tall tree with a flared foot, whose crown spreads flat."""
    fork = np.array([dice(-0.4, 0.4), 5, dice(-0.4, 0.4)])
    ring = outward(dice.turns(4)) * dice(2.1, 2.6, 4, 1) + dice(7, 8.4, 4, 1) * UP
    top = fork + 4.3 * UP
    return [
        *_forked(dice, fork, top, ring, 0.28, "#4d4738 #7d7460 #4a4334"),
        *crown(dice, [top, *ring], [2.4, *dice(1.8, 2.2, 4)], JUNGLE_LEAVES, squash=0.6),
    ]


def palm(dice: Dice) -> list[Part]:
    along = np.linspace(0, 1, 7)
    up, lean = along[:, None], outward(dice(0, 7)) * dice(1, 1.7)
    path = 7 * up * UP + lean * up**0.6 * np.minimum(1, 2.2 * up)
    bark = ramp("#5f4c36 #a48c66", (0.2, 0.9, 0.5, 1, 0.5, 0.9, 0))
    rises = np.linspace(1.5, 0.1, 14)
    leaves = growing.fronds(dice, rises, 3.9, width=0.36, steps=4, colors=PALM_LEAVES)
    radii = 0.14 + 0.2 * (1 - along) ** 3
    return [limb(path, radii, bark, 5), leaves.transformed(np.eye(3), path[-1])]


def dead(dice: Dice) -> list[Part]:
    """Bare, bleached and crooked."""
    wood = "#554a40 #8a7d6c #aaa08e"
    heights = np.array([0, 0.4, 1.8, 3.2, 4.6, 6.2])
    path = heights[:, None] * (UP + dice(-0.07, 0.07, 6, 3) * (1, 0, 1))
    parts = [limb(path, (0.45, 0.28, 0.22, 0.17, 0.1, 0), ramp(wood, heights / 6), 5)]
    for number, y in enumerate(np.linspace(1.8, 4.6, 5)):
        start = np.array([np.interp(y, heights, axis) for axis in path.T])
        angle, length = growing.GOLDEN_ANGLE * number + dice(0, 0.6), dice(1, 1.3) * (2.3 - 0.3 * y)
        elbow = start + length * (0.6 * outward(angle) + 0.3 * UP)
        ends = elbow + length * (
            0.45 * outward(angle + np.array([-0.5, 0.8])) + [[0, 0.7, 0], [0, 0.2, 0]]
        )
        radii = 0.075 * length, 0.05 * length, 0
        parts.append(limb([start, elbow, ends[0]], radii, ramp(wood, (0.4, 0.7, 1)), 3))
        parts.append(limb([elbow, ends[1]], (0.04 * length, 0), ramp(wood, (0.7, 1)), 3))
    return parts


def cactus(dice: Dice) -> list[Part]:
    """A saguaro, whose ribs are stripes of colour."""

    def stem(path: ArrayLike, radii: tuple[float, ...]) -> Part:
        light = np.linspace(0.3, 0.75, len(radii))[:, None] + 0.2 * (-1) ** np.arange(8)
        return limb(path, radii, ramp("#2f4d33 #587f48 #93ab68", light), 8)

    parts = [stem(np.outer((0, 2, 3.7, 3.98, 4.08), UP), (0.27, 0.34, 0.3, 0.19, 0))]
    for out, y in zip(outward(dice.turns(2)), (dice(1.2, 1.5), dice(1.8, 2.1)), strict=True):
        top = y + dice(1.1, 1.4)
        heights = y, y + 0.04, y + 0.36, top, top + 0.18, top + 0.25
        profile = np.column_stack([(0.1, 0.62, 0.86, 0.88, 0.88, 0.88), heights])
        parts.append(stem(profile @ (out, UP), (0.17, 0.2, 0.22, 0.21, 0.13, 0)))
    return parts


def _forked(
    dice: Dice, fork: Doubles, top: Doubles, ends: Doubles, radius: float, bark: str
) -> list[Part]:
    """A trunk with roots that spread, and branches that bend upward to `ends`."""
    path = [0 * UP, 0.22 * fork[1] * UP, fork, top]
    furrows = np.array([[0], [0.35], [0.6], [1]]) + dice(-0.25, 0.25, 6)
    parts = [limb(path, radius * np.array([1.9, 1.2, 0.95, 0]), ramp(bark, furrows), 6)]
    for end in ends:
        start = fork * dice(0.7, 1)
        elbow = start + (end - start) * (0.55, 0.36, 0.55)
        radii = radius * np.array([0.62, 0.42, 0])
        parts.append(limb([start, elbow, end], radii, ramp(bark, (0.55, 0.85, 1)), 3))
    return parts


def crown(
    dice: Dice, centers: ArrayLike, radii: ArrayLike, leaves: str, *, squash: float = 0.85
) -> list[Part]:
    """Lumps of foliage. Each is cards of `cutouts.leaves`, round a core that hides the sky."""
    centers, radii = np.asarray(centers), np.asarray(radii)
    middle = centers.mean(axis=0)
    bottom, top = (centers[:, 1] - squash * radii).min(), (centers[:, 1] + squash * radii).max()
    scales = radii[:, None] * (1, squash, 1)

    def leafy(lump: int, offsets: Doubles, faces: ArrayLike, lift: Doubles, uvs: ArrayLike) -> Part:
        vertices, out = centers[lump] + scales[lump] * offsets, unit(offsets)
        whole, up = unit(vertices - middle), (vertices[..., 1] - bottom) / (top - bottom)
        light = 0.2 + 0.34 * up + 0.22 * out[..., 1] + 0.16 * (out * whole).sum(axis=-1) + lift
        return surface(vertices, faces, ramp(leaves, light), out + 0.7 * whole + 0.45 * UP, uvs)

    parts = []
    for lump in range(len(centers)):
        core = growing.dome(8, -1, dice(0, 7))
        parts.append(leafy(lump, 0.66 * core, growing.hull(core), dice(-0.2, -0.1), growing.BARE))
        out = unit(growing.dome(CARDS, -0.95, dice(0, 7)) + dice(-0.15, 0.15, CARDS, 3))
        spots = centers[lump] + 0.7 * scales[lump] * out
        depth = np.linalg.norm((spots[:, None] - centers) / scales, axis=-1)
        out = out[depth.min(axis=1) > 0.55]  # the rest are buried in another lump
        count = len(out)
        tilts = unit(out + dice(-0.65, 0.65, count, 3))
        corners = growing.circles(tilts, dice(0, 7, count, 1) + np.arange(4) * np.pi / 2)
        cards = (
            dice(0.66, 0.82, count, 1, 1) * out[:, None] + dice(0.75, 0.95, count, 1, 1) * corners
        )
        faces = growing.copies([(0, 1, 2), (0, 2, 3)], count)
        parts.append(leafy(lump, cards, faces, dice(-0.08, 0.12, count, 1), CARD_UVS))
    return parts
