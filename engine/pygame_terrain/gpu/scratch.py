"""Working textures that are kept from one filter to the next."""

import weakref

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..checks import Heights
from .device import Device

KEPT_BYTES = 80 * 2**20  # enough for a map of 4097; a larger texture is given back after use
_pools: "weakref.WeakKeyDictionary[Device, Scratch]" = weakref.WeakKeyDictionary()


class Scratch:
    """Float32 textures by name. Their contents last only until the next filter."""

    def __init__(self, device: Device) -> None:
        self._device: Device = weakref.proxy(device)
        self._textures: dict[str, moderngl.Texture] = {}
        self._tables: dict[str, Heights] = {}
        self._mask: tuple[weakref.ref[NDArray[np.uint8]], moderngl.Texture] | None = None

    @staticmethod
    def of(device: Device) -> "Scratch":
        if device not in _pools:
            _pools[device] = Scratch(device)
        return _pools[device]

    def texture(self, name: str, size: tuple[int, int], components: int = 4) -> moderngl.Texture:
        """A texture of at least `size`."""
        found = self._textures.get(name)
        if found is not None:
            grown = max(found.width, size[0]), max(found.height, size[1])
            if grown == found.size:
                return found
            if grown[0] * grown[1] <= 2 * size[0] * size[1]:
                size = grown  # so that two shapes which take turns soon both fit
        return self._make(name, size, components)

    def table(self, name: str, values: Heights) -> moderngl.Texture:
        """A texture that holds just `values`, four to a texel. They are sent only if changed."""
        if not np.array_equal(self._tables.get(name, ()), values):
            self._make(name, (values.shape[1] // 4, len(values)), 4, values)
            self._tables[name] = values
        return self._textures[name]

    def mask(self, values: NDArray[np.uint8]) -> moderngl.Texture:
        """A texture of these bytes, as 0 to 1. The same array is not sent twice in a row."""
        if self._mask is None or self._mask[0]() is not values:
            old, self._mask = self._mask, None
            self._device.free(old[1] if old else None)
            texture = self._device.texture((values.shape[1], len(values)), 1, "f1", values)
            self._mask = weakref.ref(values), texture
        return self._mask[1]

    def trim(self, kept_bytes: int = KEPT_BYTES) -> None:
        """Give back the memory of each texture that is larger than this."""
        for name, texture in list(self._textures.items()):
            if 4 * texture.components * texture.width * texture.height > kept_bytes:
                self._make(name, (1, 1), texture.components)

    def _make(
        self, name: str, size: tuple[int, int], components: int, values: Heights | None = None
    ) -> moderngl.Texture:
        self._tables.pop(name, None)
        self._device.free(self._textures.pop(name, None))
        texture = self._textures[name] = self._device.texture(size, components, "f4", values)
        texture.filter = moderngl.NEAREST, moderngl.NEAREST
        return texture
