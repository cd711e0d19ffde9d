"""A Look's palette and pictures, as the land's shader takes them."""

from typing import NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..checks import Pair
from ..gpu.device import Device
from ..land import materials, srgb, zoning
from ..land.materials import Material
from ..land.zoning import PaletteTable
from .frame import Frame
from .look import picture_pixels
from .view import Vector

MAX_TEXTURE_SIDE = 2048
MAX_TEXTURES = 16  # eight in the palette, and eight in paint


class PaletteValues(NamedTuple):
    to_share: Pair
    to_column: Pair
    backdrop_color: Vector
    relief: float
    palette_zero: float
    texture_tints: tuple[float, ...]
    texture_origins: tuple[float, ...]


class PaletteTextures:
    """Tables and pictures are uploaded when they change."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._table = device.texture((PaletteTable.COLUMNS, 4 * PaletteTable.ROWS), 4, "f1")
        self._palette: tuple[Material, ...] = ()
        self.textured: list[Material] = []  # in the order of the texture array's layers
        self._array: moderngl.TextureArray | None = None
        self._pixels: NDArray[np.uint8] | None = None
        self._picture: moderngl.Texture | None = None
        self._tints = self._origins = (0.0,) * 4 * MAX_TEXTURES
        self._origins_for: Pair | None = None

    @property
    def defines(self) -> dict[str, int]:
        return {"TEXTURED": self._texture_bits, "PICTURE": self._picture is not None}

    @property
    def textures(self) -> dict[str, moderngl.Texture | moderngl.TextureArray | None]:
        return {"palette": self._table, "material_textures": self._array, "picture": self._picture}

    def prepare(self, frame: Frame) -> PaletteValues:
        look, palette = frame.look, materials.resolve(frame.look.palette)
        if picture_pixels(look) is not None and frame.land.endless:
            raise ValueError(
                "look.picture covers a whole map, and a World has no end: set it to None, and use "
                "Terrain.paint, or a Material with a texture"
            )
        if palette is not self._palette:
            self._upload_table(palette)
        paints = frame.landscape.paint.materials.values()
        textured = [each for each in (*palette, *paints) if materials.pixels(each) is not None]
        if textured != self.textured:
            self._upload_textures(textured)
        if picture_pixels(look) is not self._pixels:
            self._upload_picture(picture_pixels(look))
        if self._origins_for != frame.travelled:
            x, z = self._origins_for = frame.travelled
            self._origins = _padded(
                [(x / m.texture_size % 1, 0, z / m.texture_size % 1, 0) for m in textured]
            )

        # The shader works in shares of the land's own relief, which is what its noise suits.
        low, high = zoning.scale(frame.landscape.land.reference, look.water_level)
        zero, one = look.height_range or (low, high)
        stretch = self._to_column[0] / (one - zero or high - low)
        return PaletteValues(
            to_share=(1 / (high - low), -low / (high - low)),
            to_column=((high - low) * stretch, (low - zero) * stretch + self._to_column[1]),
            backdrop_color=self._backdrop,
            relief=high - low,
            palette_zero=zero,
            texture_tints=self._tints,
            texture_origins=self._origins,
        )

    def _upload_table(self, palette: tuple[Material, ...]) -> None:
        """The blocks of materials.glsl. The first colour is that of the untextured materials."""
        table, colors = zoning.table(palette), srgb.linear([m.color for m in palette])
        bare = np.array([materials.pixels(m) is None for m in palette])
        texels = np.zeros((4, PaletteTable.ROWS, PaletteTable.COLUMNS, 4), np.float32)
        texels[0, ..., :3] = np.sqrt(table.blend(colors * bare[:, None]))
        texels[0, ..., 3:] = table.blend([[m.mottle] for m in palette])
        texels[1, ..., :1] = table.blend([[m.strata] for m in palette])
        if not bare.all():  # what shows where a texture is transparent
            under = [0, *np.flatnonzero(bare[1:]) + 1]
            texels[1, ..., 1:] = np.sqrt(
                PaletteTable([palette[i] for i in under]).blend(colors[under])
            )
        for i, weights in enumerate(table.weights):
            texels[2 + i // 4, ..., i % 4] = weights
        self._table.write(np.rint(255 * texels).astype(np.uint8))
        red, green, blue = srgb.linear(materials.average(palette[0])).tolist()
        self._backdrop, self._to_column = (red, green, blue), table.to_column
        self._texture_bits = sum(1 << i for i in np.flatnonzero(~bare).tolist())
        self._palette = palette

    def _upload_textures(self, textured: list[Material]) -> None:
        device, array = self._device, None
        if pictures := [each for each in map(materials.pixels, textured) if each is not None]:
            side = min(MAX_TEXTURE_SIDE, max(max(pixels.shape[:2]) for pixels in pictures))
            stack = np.array([_premultiplied(pixels).resize((side, side)) for pixels in pictures])
            array = device.own(device.mgl.texture_array((side, side, len(stack)), 4, stack))
            array.build_mipmaps()
            device.sample_levels(array)
        device.free(self._array)
        self._array, self.textured, self._origins_for = array, textured, None
        self._tints = _padded([(*srgb.linear(m.color), 1 / m.texture_size) for m in textured])

    def _upload_picture(self, pixels: NDArray[np.uint8] | None) -> None:
        picture = None
        if pixels is not None:
            size = pixels.shape[1], pixels.shape[0]
            self._device.check_size(size, "the look's picture")
            picture = self._device.texture(size, 4, "f1", np.array(_premultiplied(pixels)))
            picture.build_mipmaps()
            self._device.sample_levels(picture)
        self._device.free(self._picture)
        self._picture, self._pixels = picture, pixels


def _premultiplied(pixels: NDArray[np.uint8]) -> Image.Image:
    """So that filtering never brings in the colour of what is transparent."""
    return Image.fromarray(pixels).convert("RGBA").convert("RGBa")


def _padded(vectors: list[tuple[float, ...]]) -> tuple[float, ...]:
    return sum(vectors, ()) + (0.0,) * 4 * (MAX_TEXTURES - len(vectors))
