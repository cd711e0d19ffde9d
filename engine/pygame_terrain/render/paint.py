"""Paint on the GPU. land/paint.glsl is the other half.

The pages nearest to the camera are kept as they are, for crisp edges. Many more are kept as plain
colours with mipmaps, for the distance. A table says where each page is in those two atlases.
"""

from collections.abc import Sequence
from typing import NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..gpu.device import Device
from ..land import srgb
from ..land.materials import Material
from ..land.paint.pages import PAGE, PAGE_CELLS, TEXELS_PER_CELL
from ..land.paint.paint import Paint
from ..rect import Rect
from .drawn_land import Relit
from .frame import Frame
from .level_of_detail import PatchArray

MAX_PAINTS = 64  # as in frame.glsl
TABLE_SIDE = 512  # pages: the largest map, or what is within a World's horizon
NEAR_PAGES, FAR_PAGES = 1024, 8192
RESORT_PAGES = 4  # when an atlas is full, its pages are chosen anew after moving this far
FAR_MIPMAPS = 5

Key = tuple[int, int]


class PaintValues(NamedTuple):
    page_offset: Key = (0, 0)
    paint_tints: tuple[float, ...] = (0.0,) * 4 * MAX_PAINTS
    paint_styles: tuple[float, ...] = (0.0,) * 4 * MAX_PAINTS


class PageAtlas:
    """Square pictures by key, in a texture that grows as it fills."""

    def __init__(self, device: Device, side: int, columns: int, mipmaps: int) -> None:
        self._device, self._side, self._columns, self._mipmaps = device, side, columns, mipmaps
        self.slots: dict[Key, Key] = {}
        self._free: list[Key] = []
        self.texture: moderngl.Texture | None = None

    def hold(self, keys: set[Key]) -> set[Key]:
        """Have slots for just these pages. Returns those whose slots have changed."""
        changed = self.slots.keys() ^ keys
        self._free += [self.slots.pop(key) for key in self.slots.keys() - keys]
        if len(keys) > len(self.slots) + len(self._free):
            rows = 1 << ((len(keys) - 1) // self._columns).bit_length()
            size = self._columns * self._side, rows * self._side
            with self._device.all_or_none():
                texture = self._device.texture(size, 4, "f1")
                if self._mipmaps:
                    self._device.add_mipmaps(texture, self._mipmaps)
                    texture.anisotropy = 1  # which would reach into the next page
            self._device.free(self.texture)
            self.texture, self.slots, changed = texture, {}, changed | keys
            self._free = [(x, z) for z in range(rows) for x in range(self._columns)]
        self.slots |= {key: self._free.pop() for key in keys - self.slots.keys()}
        return changed

    def write(self, key: Key, pixels: NDArray[np.uint8]) -> None:
        assert self.texture is not None
        side = self._side
        left, top = (side * at for at in self.slots[key])
        self.texture.write(pixels, (left, top, side, side))
        self._device.update_mipmaps(self.texture, self._mipmaps, Rect.sized(left, top, side, side))


class PaintTextures:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._near = PageAtlas(device, PAGE, 32, 0)
        self._far = PageAtlas(device, PAGE_CELLS, 64, FAR_MIPMAPS)
        self._slots = np.zeros((TABLE_SIDE, TABLE_SIDE, 4), np.uint8)
        self._table = device.texture((TABLE_SIDE, TABLE_SIDE), 4, "f1", self._slots)
        self._paint: Paint | None = None
        self._version = 0
        self._corner = self._middle = (0, 0)  # pages: the table's first, and the camera's
        self._styled_for: object = None
        self.values = PaintValues()
        # PAINTED is 1 for paint, and 2 if some has a texture. A GPU hardly feels the first, and is
        # spared a compile in the middle of the game.
        self.define = self._least_define = int(device.hardware)

    @property
    def textures(self) -> dict[str, moderngl.Texture | None]:
        near, far = self._near.texture or self._table, self._far.texture or self._table
        return {"paint_pages": self._table, "paint_texels": near, "paint_colors": far}

    def prepare(self, frame: Frame, textured: Sequence[Material]) -> list[Relit]:
        """Send what has changed, and say where that is. `textured` have the texture's layers."""
        paint, land = frame.paint, frame.land
        if paint is None or not (paint or self._far.slots):
            paint = None
        if paint is None and self._paint is None:
            return []
        anchor = land.anchor_sample[0] // PAGE_CELLS, land.anchor_sample[1] // PAGE_CELLS
        offset = TABLE_SIDE // 2 * land.endless
        corner = anchor[0] - offset, anchor[1] - offset
        x, _, z = frame.view.focus(land.focus_height(frame.view))
        middle = (
            anchor[0] + int((x - frame.anchor[0]) / land.cell_size[0] // PAGE_CELLS),
            anchor[1] + int((z - frame.anchor[1]) / land.cell_size[1] // PAGE_CELLS),
        )
        pages = paint.pages if paint else {}
        if paint is not None and paint is self._paint:
            changed = set(paint.changed_since(self._version))
        else:
            changed = {*pages, *self._far.slots}
        strayed = max(abs(a - b) for a, b in zip(middle, self._middle, strict=True)) > RESORT_PAGES
        self._style(paint, textured, offset)
        if changed or corner != self._corner or (strayed and len(pages) > NEAR_PAGES):
            self._middle = middle
            changed = self._send(paint, changed, corner)
        self._paint, self._version = paint, paint.version if paint is not None else 0
        self.define = self._kind if self._far.slots else self._least_define
        sides = [(PAGE_CELLS * x, PAGE_CELLS * z) for x, z in changed]
        return [Relit(Rect.sized(x, z, PAGE_CELLS, PAGE_CELLS), None) for x, z in sides]

    def touches(self, patches: PatchArray) -> NDArray[np.bool_]:
        """Which patches start on a painted page."""
        at = patches[:, :2] // PAGE_CELLS + self.values.page_offset
        x, z = at.clip(0, TABLE_SIDE - 1).T
        return np.asarray(self._slots[z, x, 2] > 0)

    def _style(self, paint: Paint | None, textured: Sequence[Material], offset: int) -> None:
        used = paint.materials if paint else {}
        if self._styled_for == (used, textured, offset):
            return
        tints, styles = np.zeros((2, MAX_PAINTS + 1, 4))
        self._roots = np.zeros((MAX_PAINTS + 1, 4), np.float32)
        for number, material in used.items():
            layer = -1 if material._pixels is None else textured.index(material)
            tints[number] = *srgb.linear(material.color), material.mottle
            styles[number, :2] = material.strata, layer
            opacity = 1 if material._pixels is None else material._pixels[..., 3].mean() / 255
            self._roots[number] = np.append(np.sqrt(srgb.linear(material._average)), 1) * opacity
        self._kind = 1 + any(material._pixels is not None for material in used.values())
        self.values = PaintValues(
            (offset, offset), *(tuple(a[1:].ravel().tolist()) for a in (tints, styles))
        )
        self._styled_for = used, textured, offset

    def _send(self, paint: Paint | None, changed: set[Key], corner: Key) -> set[Key]:
        pages, (west, north), (x, z) = paint.pages if paint else {}, corner, self._middle
        listed = [
            k for k in pages if 0 <= k[0] - west < TABLE_SIDE and 0 <= k[1] - north < TABLE_SIDE
        ]
        if len(listed) > NEAR_PAGES:
            listed.sort(key=lambda key: (key[0] - x) ** 2 + (key[1] - z) ** 2)
        near = self._near.hold(set(listed[:NEAR_PAGES]))
        far = self._far.hold(set(listed[:FAR_PAGES]))
        for key in (near | changed) & self._near.slots.keys():
            self._near.write(key, pages[key].texels)
        for key in (far | changed) & self._far.slots.keys():
            self._far.write(key, self._colors(pages[key].texels))
        if near or far or corner != self._corner:
            self._slots[:] = 0
            for channel, atlas in (0, self._near), (2, self._far):
                if atlas.slots:
                    columns, rows = (np.array(list(atlas.slots)) - corner).T
                    self._slots[rows, columns, channel : channel + 2] = np.add(
                        list(atlas.slots.values()), 1
                    )
            self._table.write(self._slots)
            self._corner = corner
        return changed | far

    def _colors(self, texels: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """A page as `far_paint` reads it."""
        mixed = sum(self._roots.take(texels[..., i], 0) * texels[..., i + 1, None] for i in (0, 2))
        cells = np.reshape(mixed, (PAGE_CELLS, TEXELS_PER_CELL, -1)).sum(axis=1)
        cells = cells.reshape(PAGE_CELLS, PAGE_CELLS, TEXELS_PER_CELL, 4).sum(axis=2)
        return np.asarray(np.rint(cells / TEXELS_PER_CELL**2), np.uint8)
