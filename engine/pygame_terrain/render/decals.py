"""The Look's decals on the GPU. include/decals.glsl is the other half.

They share one texture, since the land's shader has only one unit to spare. Each has a slot there,
with its edges repeated all round it, so that no mipmap mixes in a neighbour.
"""

from collections.abc import Sequence
from operator import is_
from typing import NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..gpu import programs
from ..gpu.device import Device
from ..land.decal import MAX_DECALS, Laid, laid
from ..land.textures import Pixels
from ..rect import Rect
from . import level_of_detail
from .frame import Frame
from .level_of_detail import PatchArray

MIPMAPS = 5
MARGIN = 1 << MIPMAPS  # texels
SLACK = 1e-3  # cells round an area, so that rounding cuts no gap at a map's border


class DecalValues(NamedTuple):
    decal_counts: tuple[int, int]
    decal_texel: tuple[float, float]
    decal_areas: tuple[float, ...]
    decal_mappings: tuple[float, ...]


class DrawnDecals:
    """Only a picture that was assigned since the last frame is sent again."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._texture: moderngl.Texture | None = None
        self._slots: list[Rect] = []
        self._sent: list[Pixels | None] = []
        self._lit_cells: list[Rect] = []
        self._placed: object = None  # all that `values` was worked out from
        self.defines = {"LIT_DECALS": False, "UNLIT_DECALS": False}
        self.values: DecalValues

    def prepare(self, frame: Frame) -> None:
        if not frame.look.decals and self._texture is None:
            return
        decals = sorted(map(laid, frame.look.decals), key=lambda each: not each.lit)
        lit = sum(each.lit for each in decals)
        self.defines = {"LIT_DECALS": lit > 0, "UNLIT_DECALS": lit < len(decals)}
        self._send([each.pixels for each in decals])
        if self._texture is not None:
            programs.bind_shared({"decals": self._texture})
            placed = (
                [each.area for each in decals],
                lit,
                self._slots,
                frame.anchor,
                frame.tree.cell_size,
            )
            if placed != self._placed:
                self._place(frame, decals, lit, self._texture.size)
                self._placed = placed

    def reach(self, patches: PatchArray, quads: int) -> NDArray[np.bool_]:
        """Which patches of `quads` x `quads` a lit decal lies on."""
        found = np.zeros(len(patches), bool)
        for cells in self._lit_cells:
            found |= level_of_detail.overlapping(patches, quads, cells)
        return found

    def _place(self, frame: Frame, decals: list[Laid], lit: int, size: tuple[int, int]) -> None:
        """In double precision, and from the anchor, so that they are exact far from the origin."""
        areas, mappings = np.zeros((2, MAX_DECALS, 4))
        cell = np.array(frame.tree.cell_size)
        for number, (decal, slot) in enumerate(zip(decals, self._slots, strict=True)):
            corner, extent = np.subtract(decal.area[:2], frame.anchor), np.array(decal.area[2:])
            texels = decal.pixels.shape[1::-1] / extent  # to a world unit
            slack = np.minimum(SLACK * cell, 1 / texels)
            areas[number] = *(corner - slack), *(corner + extent + slack)
            mappings[number] = *texels, *(np.add(slot[:2], MARGIN) - corner * texels)
        self._lit_cells = [Rect(*sides) for sides in (areas[:lit] / np.tile(cell, 2)).tolist()]
        self.values = DecalValues(
            decal_counts=(lit, len(decals)),
            decal_texel=(1 / size[0], 1 / size[1]),
            decal_areas=tuple(areas.ravel().tolist()),
            decal_mappings=tuple(mappings.ravel().tolist()),
        )

    def _send(self, pictures: Sequence[Pixels]) -> None:
        if len(pictures) == len(self._sent) and all(map(is_, pictures, self._sent)):
            return
        device, slots = self._device, _packed(pictures, self._device.max_size)
        if slots != self._slots:
            device.free(self._texture)
            self._texture, self._slots, self._sent = None, [], []
            if slots:
                size = max(slot.right for slot in slots), max(slot.bottom for slot in slots)
                device.check_size(size, "the texture of look.decals")
                texture = device.texture(size, 4, "f1")
                device.add_mipmaps(texture, MIPMAPS)
                self._texture = texture
            self._slots, self._sent = slots, [None] * len(slots)
        for number, pixels in enumerate(pictures):
            if pixels is not self._sent[number]:
                self._fill(slots[number], pixels)
                self._sent[number] = pixels

    def _fill(self, slot: Rect, pixels: Pixels) -> None:
        device, corner = self._device, (slot.left + MARGIN, slot.top + MARGIN)
        assert self._texture is not None
        program = device.program("include/fullscreen.vert", "land/decal_fill.frag")
        size = pixels.shape[1], pixels.shape[0]
        source = device.texture(size, 4, "f1", np.ascontiguousarray(pixels))
        try:
            device.fill(self._texture, program, {"source": source, "corner": corner}, slot)
        finally:
            device.free(source)
        device.update_mipmaps(self._texture, MIPMAPS, slot)


def _packed(pictures: Sequence[Pixels], most: int) -> list[Rect]:
    """A slot for each picture, in columns up to `most` texels tall. Their sides halve evenly."""
    slots: list[Rect] = []
    left = top = 0
    for pixels in pictures:
        height, width = (side + -side % MARGIN + 2 * MARGIN for side in pixels.shape[:2])
        if slots and top + height > most:
            left, top = max(slot.right for slot in slots), 0
        slots.append(Rect.sized(left, top, width, height))
        top += height
    return slots
