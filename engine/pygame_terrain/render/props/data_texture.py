"""Arrays that a vertex shader reads by index."""

from typing import TYPE_CHECKING

import moderngl
import numpy as np
from numpy.typing import NDArray

from ...gpu.device import Device

if TYPE_CHECKING:
    from ...things.part import Floats

PAGE = 256  # items to a row of the texture


class DataTexture:
    """Items of `floats` numbers each, in a texture that grows and shrinks with them."""

    def __init__(self, device: Device, floats: int) -> None:
        self._device, self._floats = device, floats
        self.texture = self._allocate(1)

    def release(self) -> None:
        self._device.free(self.texture)

    def resize(self, pages: int) -> bool:
        """Make room for so many pages. Returns whether the old contents are lost."""
        if pages <= self.texture.height <= 8 * pages + 8:
            return False
        self._device.check_size((PAGE, pages), "the table of props or plants")
        old = self.texture
        self.texture = self._allocate(min(pages * 3 // 2 + 1, self._device.max_size))
        self._device.free(old)
        return True

    def write(self, page: int, items: "Floats") -> None:
        """Replace whole pages, from `page` on."""
        self.texture.write(items, (0, page, self.texture.width, len(items) // PAGE))

    def replace(self, items: NDArray[np.generic]) -> None:
        """Replace all the items with these."""
        pages = len(items) // PAGE + 1
        padded = np.zeros((pages * PAGE, *items.shape[1:]), np.float32)
        padded[: len(items)] = items
        self.resize(pages)
        self.write(0, padded)

    def _allocate(self, pages: int) -> moderngl.Texture:
        components = min(self._floats, 4)
        texture = self._device.texture((PAGE * self._floats // components, pages), components, "f4")
        texture.filter = moderngl.NEAREST, moderngl.NEAREST
        return texture


def stretches(flags: NDArray[np.bool_]) -> list[list[int]]:
    """The [start, stop] of each run of True."""
    bordered = np.zeros(len(flags) + 2, bool)
    bordered[1:-1] = flags
    return list((bordered[1:] != bordered[:-1]).nonzero()[0].reshape(-1, 2).tolist())
