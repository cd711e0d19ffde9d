"""Grey textures with holes, which give a few triangles the outline of many leaves."""

from functools import cache
from typing import NamedTuple

import numpy as np

from .. import hashing
from ..checks import Doubles, Pair
from .part import Part, Pixels

SIDE = 256
LEAVES, LEAF_LENGTH, LEAF_WIDTH = 84, 0.062, 0.031  # half of each, as shares of the side
LEAFLETS = 17  # along each side of a frond
SPRIGS = 5  # along the edge of a bough


class Cutout(NamedTuple):
    pixels: Pixels
    solid: Pair  # the uv of a white, opaque spot, for the trunk that shares the texture


@cache
def leaves() -> Cutout:
    """A round spray of pointed leaves, thick in the middle."""
    u, v = _uvs()
    shade, inside = np.full_like(u, 0.85), np.full_like(u, -1)
    bits = hashing.lattice(0, range(LEAVES), 0)
    for number, (far, turn, tone) in enumerate(
        zip(*(hashing.quarter(bits, k) for k in range(3)), strict=True)
    ):
        around = np.exp(1j * np.pi * (3 - np.sqrt(5)) * number)
        center = (0.5 + 0.5j) + around * (0.43 - 0.07 * far) * (1 - number / LEAVES) ** 0.62
        rows, columns = (
            slice(max(0, int((at - LEAF_LENGTH) * SIDE) - 2), int((at + LEAF_LENGTH) * SIDE) + 3)
            for at in (center.imag, center.real)
        )
        local = (
            (u[rows, columns] + 1j * v[rows, columns] - center) / around * np.exp(2j * turn - 1j)
        )
        along = local.real / LEAF_LENGTH
        depth = (LEAF_WIDTH * (1 - along**2) - np.abs(local.imag)) * SIDE
        painted = 0.8 + 0.14 * tone + 0.06 * along
        shade[rows, columns] += (painted - shade[rows, columns]) * (depth + 1).clip(0, 1)
        inside[rows, columns] = np.maximum(inside[rows, columns], depth)
    return _cutout(shade, inside, (0.5, 0.5))


@cache
def frond() -> Cutout:
    """Leaflets that sweep forward from a rib. The rib is at u = 0, and its tip at v = 1."""
    u, v = _uvs()
    root = v - 0.14 * u  # where a leaflet joins the rib
    length = np.sin(np.pi * ((root - 0.08) / 0.9).clip(0, 1) ** 0.7) ** 0.7 + 1e-9
    across = np.abs(root * LEAFLETS % 1 - 0.5)
    leaflet = (0.47 * (1 - (u / length).clip(0, 2) ** 2) - across) * SIDE / LEAFLETS
    rib = (0.05 * (1 - v) - u) * SIDE
    return _cutout(np.where(rib > 0, 1, 0.98 - 0.3 * across), np.maximum(leaflet, rib), (0, 0))


@cache
def bough() -> Cutout:
    """Rows of overlapping sprigs, in the triangle from (0.5, 0) to the ragged edge at v = 1."""
    u, v = _uvs()
    across = ((u - 0.5) / v + 0.5) * SPRIGS
    shade, inside = np.full_like(u, 0.9), np.full_like(u, -1)
    for row, end in enumerate((1.0, 0.88, 0.75, 0.61, 0.46)):
        sprig, within = np.divmod(across + 0.41 * row, 1)
        tone = hashing.quarter(hashing.lattice(1, sprig.astype(int), row), 0)
        depth = end - 0.05 * tone - 0.3 * np.abs(within - 0.35) - v
        shade += ((0.98 - 0.05 * tone - depth).clip(0.8, 1) - shade) * (depth * SIDE + 3).clip(0, 1)
        inside = np.maximum(inside, depth * SIDE / 3)
    return _cutout(shade, inside, (0, 0))


def has_cores(part: Part) -> bool:
    """Whether it is sprays of leaves round solid cores, which hide most of those that face away."""
    return (
        part.sway > 0 and part.texture is not None and np.array_equal(part.texture, leaves().pixels)
    )


def _uvs() -> tuple[Doubles, Doubles]:
    v, u = (np.indices((SIDE, SIDE)) + 0.5) / SIDE
    return u, v


def _cutout(shade: Doubles, inside: Doubles, solid: Pair) -> Cutout:
    """`inside` is the distance within the outline, in texels, so that enlarged edges are smooth."""
    values = np.stack([shade, shade, shade, 0.5 + inside / 2], axis=-1).clip(0, 1)
    pixels = np.rint(255 * values).astype(np.uint8)
    column, row = (round(SIDE * at) for at in solid)
    pixels[max(0, row - 1) : row + 1, max(0, column - 1) : column + 1] = 255
    pixels.flags.writeable = False
    return Cutout(pixels, solid)
