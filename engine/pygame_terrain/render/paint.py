"""A Look's palette and pictures, as the land's shader takes them."""

from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..gpu.device import Device
from ..land import materials
from ..land.grid import Grid
from ..land.materials import MAX_MATERIALS, Material
from .look import Look

USUAL_MATERIALS = 6  # shorter palettes are padded, so that changing palette compiles nothing
MAX_TEXTURE = 2048


class Paint:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._layers: tuple[Material, ...] = ()
        self._pixels: NDArray[np.uint8] | None = None
        self._textures: moderngl.TextureArray | None = None
        self._picture: moderngl.Texture | None = None
        self._key: object = None
        self._uniforms: dict[str, Any] = {}

    def prepare(self, look: Look, grid: Grid) -> tuple[dict[str, int], dict[str, Any]]:
        """The shader's defines and uniforms. Pictures are uploaded when they change."""
        layers = materials.resolve(look.palette)
        if layers is not self._layers:
            self._upload_textures(layers)
        if look._pixels is not self._pixels:
            self._upload_picture(look._pixels)
        count = USUAL_MATERIALS if len(layers) <= USUAL_MATERIALS else MAX_MATERIALS
        own = materials.scale(grid, look.water_level)
        key = own, look.height_range
        if key != self._key:
            limits = np.tile([1.0, -1.0, 3.0, -3.0], (MAX_MATERIALS, 1))  # nowhere
            limits[: len(layers)] = materials.limits(layers, look.height_range or own)
            padded = layers + layers[:1] * (MAX_MATERIALS - len(layers))
            self._key = key
            self._uniforms = {
                "limits": limits,
                "tints": np.array([(*materials.linear(m.color), m.mottle) for m in padded]),
                "strata": np.array([m.strata for m in padded]),
                "repeats": np.array([1 / m.texture_size for m in padded]),
                "shore": own[0],
                "relief": own[1] - own[0],
                "plain": tuple(materials.linear(layers[0].color) * self._mean),
            }
        defines = {
            "MATERIALS": count,
            "TEXTURED": sum(1 << i for i, m in enumerate(layers) if m._pixels is not None),
            "PICTURE": self._picture is not None,
        }
        return defines, {**self._uniforms, "textures": self._textures, "picture": self._picture}

    def _upload_textures(self, layers: tuple[Material, ...]) -> None:
        device, textures = self._device, None
        given = {i: m._pixels for i, m in enumerate(layers) if m._pixels is not None}
        if given:
            side = min(MAX_TEXTURE, max(max(pixels.shape[:2]) for pixels in given.values()))
            stack = np.zeros((max(given) + 1, side, side, 3), np.uint8)
            for i, pixels in given.items():
                stack[i] = Image.fromarray(pixels).resize((side, side))
            textures = device.own(device.context.texture_array((side, side, len(stack)), 3, stack))
            textures.build_mipmaps()
            device.sample_levels(textures)
        device.free(self._textures)
        self._mean = materials.linear(given[0].mean(axis=(0, 1))) if 0 in given else np.ones(3)
        self._textures, self._layers, self._key = textures, layers, None

    def _upload_picture(self, pixels: NDArray[np.uint8] | None) -> None:
        picture = None
        if pixels is not None:
            size = pixels.shape[1], pixels.shape[0]
            self._device.check_size(size, "the look's picture")
            picture = self._device.texture(size, 3, "f1", pixels)
            picture.build_mipmaps()
            self._device.sample_levels(picture)
        self._device.free(self._picture)
        self._picture, self._pixels = picture, pixels
