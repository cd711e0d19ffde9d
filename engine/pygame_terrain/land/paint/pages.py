"""A page of paint, and the arithmetic of painting over one.

A texel is (index, amount, index, amount): its two strongest materials, the stronger first. What
the amounts leave of `FULL` shows the palette. An index is 0 exactly where its amount is.
"""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..materials import Material

PAGE_CELLS = 32
TEXELS_PER_CELL = 4
PAGE = PAGE_CELLS * TEXELS_PER_CELL  # texels along a side
FULL = 255

Texels: TypeAlias = NDArray[np.uint8]


class Page(NamedTuple):
    """Never changed, so undo keeps one by holding on to it."""

    texels: Texels  # [z, x, 4]
    materials: dict[int, Material]  # by index: just those that it shows

    @classmethod
    def of(cls, texels: Texels, materials: Mapping[int, Material]) -> "Page | None":
        """The page that takes over `texels`, or None if they are bare."""
        indices = texels.view("<u2").astype(np.uint8).tobytes()
        shown = {index: material for index, material in materials.items() if index in indices}
        texels.flags.writeable = False
        return cls(texels, shown) if shown else None

    def renumbered(self, indices: Mapping[Material, int]) -> "Page":
        if all(indices[material] == index for index, material in self.materials.items()):
            return self
        table = np.zeros(256, np.uint8)
        table[list(self.materials)] = [indices[each] for each in self.materials.values()]
        texels = self.texels.copy()
        texels[..., ::2] = table[texels[..., ::2]]
        texels.flags.writeable = False
        return Page(texels, {indices[each]: each for each in self.materials.values()})


def bare() -> Texels:
    return np.zeros((PAGE, PAGE, 4), np.uint8)


def over(texels: Texels, index: int, weights: NDArray[np.uint16]) -> Texels:
    """`texels` moved `weights / FULL` of the way to one material.

    What is covered rounds down, so that even the faintest dabs add up to a full coat.
    """
    first, a, second, b = np.moveaxis(texels, -1, 0).astype(np.uint16, order="C")
    left = FULL - weights
    palette = (FULL - a - b) * left // FULL
    a = a * left // FULL * (first != index)
    b = b * left // FULL * (second != index)
    new = FULL - palette - a - b
    first, a, b = np.where(a > 0, first, second), np.where(a > 0, a, b), b * (a > 0)
    if (crowded := (b > 0) & (new > 0)).any():
        a[crowded], b[crowded], new[crowded] = _two_of(a[crowded], b[crowded], new[crowded])
    second, b = np.where(new > 0, np.uint16(index), second), b + new
    swap = (b > a) | ((b == a) & (second == texels[..., 0]))  # a tie keeps its order
    first, second = np.where(swap, second, first), np.where(swap, first, second)
    a, b = np.maximum(a, b), np.minimum(a, b)
    return np.stack([first * (a > 0), a, second * (b > 0), b], axis=-1).astype(np.uint8)


def rubbed(texels: Texels, weights: NDArray[np.uint16]) -> Texels:
    """`texels` with `weights` less paint, so that a brush takes off all that it once laid on."""
    first, a, second, b = np.moveaxis(texels, -1, 0).astype(np.uint16, order="C")
    left = a + b - np.minimum(weights, a + b)
    b = b * left // np.maximum(a + b, 1)
    a = left - b
    return np.stack([first * (a > 0), a, second * (b > 0), b], axis=-1).astype(np.uint8)


def _two_of(*amounts: NDArray[np.uint16]) -> tuple[NDArray[np.uint16], ...]:
    """Three amounts as two with the same sum.

    The last two cancel each other, so one fades out before the other fades in. Dropping the
    weakest instead would leave a seam where they trade places.
    """
    a, b, new = amounts
    total, common = a + b + new, np.minimum(b, new)
    b, new = ((each - common) * total // (total - 2 * common) for each in (b, new))
    return total - b - new, b, new
