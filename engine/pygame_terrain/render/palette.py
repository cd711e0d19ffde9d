"""A Look's palette and pictures, as the land's shader takes them."""

from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..gpu.device import Device
from ..land import materials
from ..land.grid import Grid
from ..land.materials import MAX_MATERIALS, Material, Table
from .look import Look

MAX_TEXTURE = 2048


class PaletteTextures:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._table = device.texture((Table.COLUMNS, 4 * Table.ROWS), 4, "f1")
        self._layers: tuple[Material, ...] = ()
        self._pixels: NDArray[np.uint8] | None = None
        self._textures: moderngl.TextureArray | None = None
        self._picture: moderngl.Texture | None = None

    def prepare(self, look: Look, grid: Grid) -> tuple[dict[str, int], dict[str, Any]]:
        """The shader's defines and uniforms. Tables and pictures are uploaded when they change."""
        layers = materials.resolve(look.palette)
        if layers is not self._layers:
            self._upload_textures(layers)
            self._upload_table(layers)
            self._layers = layers
        if look._pixels is not self._pixels:
            self._upload_picture(look._pixels)
        # The shader works in shares of the land's own relief, which is what its noise suits.
        low, high = materials.scale(grid, look.water_level)
        zero, one = look.height_range or (low, high)
        stretch = self._to_column[0] / (one - zero or high - low)
        defines = {
            "TEXTURED": sum(1 << i for i, m in enumerate(layers) if m._pixels is not None),
            "PICTURE": self._picture is not None,
        }
        return defines, {
            "table": self._table,
            "textures": self._textures,
            "picture": self._picture,
            "tints": self._tints,
            "plain": self._plain,
            "relief": high - low,
            "to_share": (1 / (high - low), -low / (high - low)),
            "to_column": ((high - low) * stretch, (low - zero) * stretch + self._to_column[1]),
        }

    def _upload_table(self, layers: tuple[Material, ...]) -> None:
        """The blocks of materials.glsl. The colour is that of the untextured materials."""
        table, colors = Table(layers), materials.linear([m.color for m in layers])
        texels = np.zeros((4, Table.ROWS, Table.COLUMNS, 4), np.float32)
        texels[0, ..., :3] = 255 * np.sqrt(
            table.blend(colors * [[m._pixels is None] for m in layers])
        )
        texels[0, ..., 3:] = 255 * table.blend([[m.mottle] for m in layers])
        texels[1, ..., :1] = 255 * table.blend([[m.strata] for m in layers])
        for i, weights in enumerate(table.weights):
            texels[2 + i // 4, ..., i % 4] = 255 * weights
        self._table.write(np.rint(texels).astype(np.uint8))
        self._to_column = table.to_column
        self._tints = np.zeros((MAX_MATERIALS, 4))
        self._tints[: len(layers)] = np.c_[colors, [1 / m.texture_size for m in layers]]
        first = layers[0]._pixels
        self._plain = tuple(
            colors[0] * (1 if first is None else materials.linear(first.mean((0, 1))[:3]))
        )

    def _upload_textures(self, layers: tuple[Material, ...]) -> None:
        device, textures = self._device, None
        given = {i: m._pixels for i, m in enumerate(layers) if m._pixels is not None}
        if given:
            side = min(MAX_TEXTURE, max(max(pixels.shape[:2]) for pixels in given.values()))
            stack = np.zeros((max(given) + 1, side, side, 3), np.uint8)
            for i, pixels in given.items():
                stack[i] = Image.fromarray(pixels[..., :3]).resize((side, side))
            textures = device.own(device.context.texture_array((side, side, len(stack)), 3, stack))
            textures.build_mipmaps()
            device.sample_levels(textures)
        device.free(self._textures)
        self._textures = textures

    def _upload_picture(self, pixels: NDArray[np.uint8] | None) -> None:
        picture = None
        if pixels is not None:
            size = pixels.shape[1], pixels.shape[0]
            self._device.check_size(size, "the look's picture")
            picture = self._device.texture(size, 3, "f1", pixels[..., :3].copy())
            picture.build_mipmaps()
            self._device.sample_levels(picture)
        self._device.free(self._picture)
        self._picture, self._pixels = picture, pixels
