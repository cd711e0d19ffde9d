"""The arithmetic of painting over texels.

A texel is (index, amount, index, amount): its two strongest materials, the stronger first. What
the amounts leave of `FULL` shows the palette. An index is 0 exactly where its amount is.

Amounts are whole numbers, and a faint dab is worth less than one. So each dab comes with a `dither`
from 0 to 1, which is added before rounding down: over many dabs, the rounding then cancels out.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...checks import Doubles

PAGE_CELLS = 32  # along the side of a page, which is what a tile of paint is called
TEXELS_PER_CELL = 4
PAGE = PAGE_CELLS * TEXELS_PER_CELL  # texels along a side
FULL = 255
# Under a weight above FAINT, an amount below TRACE always rounds down, so that it goes altogether.
FAINT, TRACE = 1 / 32, 16

Texels: TypeAlias = NDArray[np.uint8]  # [..., 4]
PACKED = np.dtype("<u4")  # a whole texel as one number


def unpacked(packed: NDArray[Any]) -> Texels:
    return packed.astype(PACKED, copy=False)[..., None].view(np.uint8)


def packed(texels: Texels) -> NDArray[Any]:
    return texels.view(PACKED)[..., 0].astype(np.uint32, copy=False)


def are_sound(texels: Texels, materials: int) -> bool:
    """Whether texels from a file keep the rules, and name only so many materials."""
    indices, amounts = texels[..., ::2], texels[..., 1::2]
    too_much = amounts[..., 0] > FULL - amounts[..., 1]
    mismatched = (indices > 0) != (amounts > 0)
    return not (indices.max(initial=0) > materials or too_much.any() or mismatched.any())


def over(texels: Texels, index: int, weights: Doubles, dither: float) -> Texels:
    """`texels` moved `weights`, 0 to 1, of the way to one material."""
    first, a, second, b = np.moveaxis(texels, -1, 0).astype(np.uint16, order="C")
    covered = np.array([FULL - a - b, a * (first != index), b * (second != index)])
    dithered = (weights < FAINT) | (covered >= TRACE)
    palette, a, b = (covered * (1 - weights) + dither * dithered).astype(np.uint16)
    new = FULL - palette - a - b
    first, a, b = np.where(a > 0, first, second), np.where(a > 0, a, b), b * (a > 0)
    if (crowded := (b > 0) & (new > 0)).any():
        a[crowded], b[crowded], new[crowded] = _two_of(a[crowded], b[crowded], new[crowded])
    second, b = np.where(new > 0, np.uint16(index), second), b + new
    swap = (b > a) | ((b == a) & (second == texels[..., 0]))  # a tie keeps its order
    first, second = np.where(swap, second, first), np.where(swap, first, second)
    a, b = np.maximum(a, b), np.minimum(a, b)
    return np.stack([first * (a > 0), a, second * (b > 0), b], axis=-1).astype(np.uint8)


def rubbed(texels: Texels, weights: Doubles, dither: float) -> Texels:
    """`texels` with `weights` less paint, so that a brush takes off all that it once laid on."""
    first, a, second, b = np.moveaxis(texels, -1, 0).astype(np.uint16, order="C")
    left = a + b - np.minimum((weights * FULL + dither).astype(np.uint16), a + b)
    left[(left == 1) & (weights > 0)] = 0  # laying it on may have rounded up, and this down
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
