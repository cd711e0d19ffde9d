"""A Look's palette and pictures, as the land's shader takes them."""

from typing import TYPE_CHECKING, NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..checks import Pair
from ..gpu.device import Device
from ..land import materials, srgb, zoning
from ..land.materials import Material
from ..land.style import MAX_BIOMES
from ..land.zoning import PaletteTable
from . import grain
from .frame import Frame
from .look import picture_pixels, style
from .view import Vector

if TYPE_CHECKING:
    from PIL import Image

    from ..land import borders
    from .biomes import DrawnMasks

MAX_TEXTURE_SIDE = 2048
MAX_TEXTURES = 16  # eight in the palette, and eight in paint
BLOCKS = 5  # of the table, as materials.glsl lists them
TABLE_SIZE = PaletteTable.COLUMNS, BLOCKS * PaletteTable.ROWS  # biomes' tables lie below the first


class PaletteValues(NamedTuple):
    to_share: Pair
    to_column: Pair
    backdrop_color: Vector
    relief: float
    palette_zero: float
    texture_tints: tuple[float, ...]
    texture_origins: tuple[float, ...]


class BiomeValues(NamedTuple):
    biome_columns: tuple[float, ...]


class PaletteTextures:
    """Tables and pictures are uploaded when they change."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._table = device.texture(TABLE_SIZE, 4, "f1")
        self._palettes: list[tuple[Material, ...]] = []  # the Look's own, and each biome's
        self._layers: list[Material] = []  # those of their materials that have a texture
        self._masks: DrawnMasks | None = None
        self.biome_values: tuple[NamedTuple, ...] = ()  # for the frame's block
        self.textured: list[Material] = []  # in the order of the texture array's layers
        self._array: moderngl.TextureArray | None = None
        self._pixels: NDArray[np.uint8] | None = None
        self._picture: moderngl.Texture | None = None
        self._tints = self._origins = (0.0,) * 4 * MAX_TEXTURES
        self._origins_for: Pair | None = None

    @property
    def defines(self) -> dict[str, int]:
        return {"TEXTURED": (1 << len(self._layers)) - 1, "PICTURE": self._picture is not None}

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
        palettes = [palette]
        if look.biomes:
            from ..land import borders

            found = style(look)
            palettes = found.palettes
            self._make_room(borders.of(found.regions, frame.landscape.land))
        elif self._masks is not None:
            self._make_room(None)
        if palettes != self._palettes:
            self._upload_tables(palettes)
        paints = frame.landscape.paint.materials.values()
        textured = self._layers + [each for each in paints if materials.pixels(each) is not None]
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
        to_columns = []
        for stretch, shift in self._to_columns:
            stretch /= one - zero or high - low
            to_columns.append(((high - low) * stretch, (low - zero) * stretch + shift))
        if self._masks is not None:
            columns = _padded([(*each, 0, 0) for each in to_columns[1:]], MAX_BIOMES)
            self.biome_values = BiomeValues(columns), self._masks.prepare(frame)
        return PaletteValues(
            to_share=(1 / (high - low), -low / (high - low)),
            to_column=to_columns[0],
            backdrop_color=self._backdrop,
            relief=high - low,
            palette_zero=zero,
            texture_tints=self._tints,
            texture_origins=self._origins,
        )

    def _make_room(self, found: "borders.Borders | None") -> None:
        """Have a texture of the right size for the tables and for these masks, and send them."""
        from .biomes import CONSTANTS, DrawnMasks, texture_size

        if self._masks is not None and self._masks.borders is found:
            return
        size = TABLE_SIZE
        if found is not None:
            self._device.constants |= CONSTANTS
            width, height = texture_size(found)
            size = width, max(height, (found.count + 1) * TABLE_SIZE[1])
        self._masks, self.biome_values = None, ()
        if size != self._table.size:
            self._device.check_size(size, "the palettes and masks of the look's biomes")
            old, self._table, self._palettes = self._table, self._device.texture(size, 4, "f1"), []
            self._device.free(old)
        self._masks = None if found is None else DrawnMasks(found, self._table)

    def _upload_tables(self, palettes: list[tuple[Material, ...]]) -> None:
        self._palettes, self._layers = [], materials.textured(palettes)
        for region, palette in enumerate(palettes):
            self._upload_table(palette, region * TABLE_SIZE[1])
        red, green, blue = srgb.linear(materials.average(palettes[0][0])).tolist()
        self._backdrop = red, green, blue
        self._to_columns = [zoning.table(palette).to_column for palette in palettes]
        self._palettes = palettes

    def _upload_table(self, palette: tuple[Material, ...], top: int) -> None:
        """The blocks of materials.glsl. The first colour is that of the untextured materials."""
        table, colors = zoning.table(palette), srgb.linear([m.color for m in palette])
        bare = np.array([materials.pixels(m) is None for m in palette])
        # The last three blocks are read only if some palette has a texture.
        shape = BLOCKS if self._layers else 2, PaletteTable.ROWS, PaletteTable.COLUMNS, 4
        texels = np.zeros(shape, np.float32)
        texels[0, ..., :3] = np.sqrt(table.blend(colors * bare[:, None]))
        texels[0, ..., 3:] = table.blend([[m.mottle] for m in palette])
        texels[1, ..., :1] = table.blend([[m.strata] for m in palette])
        texels[1, ..., 1] = np.take([grain.kind(m) / 255 for m in palette], table.weights.argmax(0))
        if not bare.all():
            under = [0, *np.flatnonzero(bare[1:]) + 1]  # what shows where a texture is transparent
            texels[2, ..., :3] = np.sqrt(
                PaletteTable([palette[i] for i in under]).blend(colors[under])
            )
            for i in np.flatnonzero(~bare).tolist():
                layer = self._layers.index(palette[i])
                texels[3 + layer // 4, ..., layer % 4] += table.weights[i]
        area = 0, top, PaletteTable.COLUMNS, len(texels) * PaletteTable.ROWS
        self._table.write(np.rint(255 * texels).astype(np.uint8), area)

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


def _premultiplied(pixels: NDArray[np.uint8]) -> "Image.Image":
    """With colour multiplied by alpha, so that filtering brings in none from clear texels."""
    from PIL import Image

    return Image.fromarray(pixels).convert("RGBA").convert("RGBa")


def _padded(vectors: list[tuple[float, ...]], count: int = MAX_TEXTURES) -> tuple[float, ...]:
    return sum(vectors, ()) + (0.0,) * 4 * (count - len(vectors))
