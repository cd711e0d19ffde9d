"""Trees, in metres. Leaves take their normals from the crown as a whole, which lights it softly."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Doubles
from . import growing
from .growing import UP, Dice, limb, outward, ramp, surface
from .part import Part, unit

BARK = "#4a3b2e #6e553d #3d3026"
NEEDLES = "#15291f #26482f #3f6b3c #6a9150"
SNOWY_NEEDLES = "#182a26 #2a4a3c #3d6250 #587c66"
SNOW = "#c3d0de #eef3f8"
LEAVES = "#1c3520 #35602c #5c8a38 #93b24e"
AUTUMN_LEAVES = "#4a2416 #94421c #cc7a28 #e6b246"
BIRCH_LEAVES = "#2c4a24 #56822f #86a93f #bcc95c"
JUNGLE_LEAVES = "#12301f #23572e #3f8538 #7db548"
PALM_LEAVES = "#22401e #3d7030 #69a03c #a9c455"


def conifer(dice: Dice, *, snowy: bool = False) -> list[Part]:
    """A spruce: tiers of drooping boughs, each dark where the one above hangs over it."""
    height, tiers = dice(9.5, 10.5), 8
    up = np.linspace(0, 1, tiers)
    hems = height * (0.13 + 0.72 * up**0.92)
    radii = dice(2.25, 2.55) * (1 - 0.82 * up**0.9) * dice(0.93, 1.07, tiers)
    parts = [limb([0 * UP, 0.4 * UP, hems[2] * UP], (0.36, 0.23, 0.14), ramp(BARK, (0, 0.5, 1)), 5)]
    for hem, radius, level in zip(hems, radii, up, strict=True):
        boughs = round(9 - 4 * level)
        tip = np.arange(2 * boughs) % 2
        out = outward(dice.turns(2 * boughs))
        reach = radius * np.where(tip, dice(0.88, 1.12, 2 * boughs), 0.62)
        sag = radius * np.where(tip, dice(-0.14, 0.04, 2 * boughs), 0.2)
        rim = out * reach[:, None] + (hem + sag)[:, None] * UP
        apex = min(height, hem + 0.85 * radius + 1.15) * UP
        vertices, faces = growing.rosettes(apex[None], rim[None])
        hidden = 0.7 if level == 1 else 0.02
        light = np.r_[hidden, np.where(tip, dice(0.66, 0.86, 2 * boughs), 0.4)] + 0.16 * level
        normals = np.r_[[UP], out + 0.75 * UP]
        parts.append(
            surface(vertices, faces, ramp(SNOWY_NEEDLES if snowy else NEEDLES, light), normals)
        )
        if snowy:
            edge = apex + (rim - apex) * np.where(tip, dice(0.78, 0.92, 2 * boughs), 0.8)[:, None]
            vertices, faces = growing.rosettes(apex[None], edge[None])
            parts.append(
                surface(vertices + 0.07 * UP, faces, ramp(SNOW, light), normals + 0.4 * UP)
            )
    return parts


def broadleaf(dice: Dice, *, leaves: str = LEAVES) -> list[Part]:
    """An oak: a stout trunk that forks into a wide, billowing crown."""
    fork = np.array([dice(-0.2, 0.2), 2.3, dice(-0.2, 0.2)])
    ring = outward(dice.turns(4)) * dice(1.6, 2.0, 4, 1) + dice(4.1, 5.2, 4, 1) * UP
    top = fork + 4.1 * UP
    trunk = [0 * UP, 0.45 * UP, fork, top - UP]
    return [
        limb(trunk, (0.62, 0.38, 0.3, 0), ramp(BARK, (0, 0.4, 0.65, 1)), 5),
        *(limb([fork - 0.5 * UP, end], (0.24, 0), ramp(BARK, (0.55, 1)), 3) for end in ring),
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
    top, bark = fork + 4.3 * UP, "#4d4534 #857459 #463d2e"
    return [
        limb([0 * UP, 0.9 * UP, fork, top], (0.8, 0.33, 0.25, 0), ramp(bark, (0, 0.4, 0.6, 1)), 5),
        *(limb([fork - 0.5 * UP, end], (0.22, 0), ramp(bark, (0.55, 1)), 3) for end in ring),
        *crown(dice, [top, *ring], [2.4, *dice(1.8, 2.2, 4)], JUNGLE_LEAVES, squash=0.6),
    ]


def palm(dice: Dice) -> list[Part]:
    along = np.linspace(0, 1, 7)
    path = 7 * along[:, None] * UP + outward(dice(0, 7)) * dice(1, 1.7) * along[
        :, None
    ] ** 0.6 * np.minimum(1, 2.2 * along[:, None])
    bark = ramp("#5f4c36 #a48c66", (0.2, 0.9, 0.5, 1, 0.5, 0.9, 0))
    leaves = growing.fronds(
        dice,
        growing.GOLDEN_ANGLE * np.arange(14) + dice(0, 7),
        np.linspace(1.35, -0.05, 14),
        dice(3.1, 3.7, 14),
        widths=(0.07, 0.15, 0.18, 0.18, 0.16, 0.12, 0.06),
        droop=1.55,
        colors=PALM_LEAVES,
    )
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
        parts.append(
            limb(
                [start, elbow, ends[0]],
                (0.075 * length, 0.05 * length, 0),
                ramp(wood, (0.4, 0.7, 1)),
                3,
            )
        )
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
        profile = np.array(
            [
                (0.1, y),
                (0.62, y + 0.04),
                (0.86, y + 0.36),
                (0.88, top),
                (0.88, top + 0.18),
                (0.88, top + 0.25),
            ]
        )
        parts.append(stem(profile @ (out, UP), (0.17, 0.2, 0.22, 0.21, 0.13, 0)))
    return parts


def crown(
    dice: Dice, centers: ArrayLike, radii: ArrayLike, leaves: str, *, squash: float = 0.85
) -> list[Part]:
    """Lumps of foliage, with loose leaves that break up their outlines."""
    centers, radii = np.asarray(centers), np.asarray(radii)
    middle = centers.mean(axis=0)
    bottom, top = (centers[:, 1] - squash * radii).min(), (centers[:, 1] + squash * radii).max()
    scales = radii[:, None] * (1, squash, 1)

    def leafy(vertices: Doubles, faces: ArrayLike, out: Doubles, lift: Doubles) -> Part:
        whole = unit(vertices - middle)
        up = (vertices[..., 1] - bottom) / (top - bottom)
        light = 0.18 + 0.36 * up + 0.22 * out[..., 1] + 0.16 * (out * whole).sum(axis=-1) + lift
        return surface(vertices, faces, ramp(leaves, light), out + 0.7 * whole + 0.45 * UP)

    def buried(points: Doubles, lump: int) -> np.ndarray:
        depth = np.linalg.norm((points[..., None, :] - centers) / scales, axis=-1)
        return np.asarray(np.delete(depth, lump, axis=-1).min(axis=-1, initial=1) < 0.8)

    parts = []
    for lump, (center, scale) in enumerate(zip(centers, scales, strict=True)):
        out = unit(growing.dome(18, -1, dice(0, 7)) + dice(-0.12, 0.12, 18, 3))
        vertices, faces = center + scale * out * dice(0.9, 1.08, 18, 1), growing.hull(out)
        faces = faces[~buried(vertices, lump)[faces].all(axis=1)]
        hue = dice(-0.05, 0.05)
        parts.append(leafy(vertices, faces, out, hue + dice(-0.05, 0.05, 18)))
        out = unit(growing.dome(26, -0.6, dice(0, 7)) + dice(-0.2, 0.2, 26, 3))
        out = out[~buried(center + scale * out, lump)]
        count = len(out)
        tilts = unit(out + dice(-0.8, 0.8, count, 3) + 0.5 * UP)
        corners = growing.circles(tilts, dice(0, 7, count, 1) + np.arange(3) * 2 * np.pi / 3)
        vertices = center + scale * (0.97 * out[:, None] + dice(0.2, 0.34, count, 3, 1) * corners)
        lift = hue + dice(0, 0.2, count, 1)
        parts.append(leafy(vertices, growing.copies([(0, 1, 2)], count), out[:, None], lift))
    return parts
