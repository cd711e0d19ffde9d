"""Every sprite's picture in one texture, so that all sprites are one draw call."""

from collections.abc import Collection, Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import moderngl
import numpy as np

from ...errors import GraphicsError
from ...gpu.device import Device
from ...things.part import Pixels
from .image import MAX_SIDE, SMALLEST_LEVEL, Image

FIRST_SIDE, LAST_SIDE = 256, 8192


class Slot(NamedTuple):
    left: int
    top: int
    width: int
    height: int


class SpriteAtlas:
    """Pictures lie on shelves, with premultiplied alpha and mipmaps of their own.

    Each is aligned to a texel of its last mipmap, so that no level mixes two pictures. One that is
    no longer shown keeps its slot until the atlas is full, since animations come round again.
    """

    def __init__(self, device: Device) -> None:
        self._device = device
        self.texture = self._allocate(FIRST_SIDE)
        self._clear(MAX_SIDE)

    def release(self) -> None:
        self._device.free(self.texture)

    def hold(self, images: Collection[Image]) -> bool:
        """Give each a slot. Returns whether any that had one has moved."""
        side, new = self.texture.width, [image for image in images if image not in self.slots]
        moved = not self._shelve(new, side)
        if moved:
            new, side = list(images), self._repack(images)
        if side != self.texture.width:
            self.release()
            self.texture = self._allocate(side)
        for image in new:
            left, top, _, _ = self.slots[image]
            for level, pixels in enumerate(_mipmaps(image.pixels, self._limit)):
                area = left >> level, top >> level, pixels.shape[1], pixels.shape[0]
                self.texture.write(pixels, area, level)
        return moved

    def _repack(self, images: Collection[Image]) -> int:
        """Pack them into the smallest atlas with room to spare, and return its side.

        If even the largest is too small, the pictures are reduced.
        """
        side, limit, last = FIRST_SIDE, MAX_SIDE, min(LAST_SIDE, self._device.max_size)
        while limit:
            self._clear(limit)
            if self._shelve(images, side) and (self._bottom <= 0.75 * side or side == last):
                return side
            side, limit = (side * 2, limit) if side < last else (side, limit // 2)
        raise GraphicsError(
            f"{len(images):,} different Surfaces are too many: let props share some"
        )

    def _clear(self, limit: int) -> None:
        self.slots: WeakKeyDictionary[Image, Slot] = WeakKeyDictionary()
        self._shelves: dict[tuple[int, int], tuple[int, int]] = {}  # where the next one goes
        self._bottom, self._limit = 0, limit

    def _shelve(self, images: Collection[Image], side: int) -> bool:
        """Returns whether all fitted."""
        for image in sorted(images, key=lambda image: -image.height):
            width, height = _reduced(image.width, image.height, self._limit)
            step = 1 << _last_level(width, height)
            across, shelf = _round_up(width, step), (step, _round_up(height, step))
            left, top = self._shelves.get(shelf, (side, 0))
            if left + across > side:
                left, top = 0, _round_up(self._bottom, step)
                self._bottom = top + shelf[1]
            if across > side or self._bottom > side:
                return False
            self._shelves[shelf] = left + across, top
            self.slots[image] = Slot(left, top, width, height)
        return True

    def _allocate(self, side: int) -> moderngl.Texture:
        texture = self._device.texture((side, side), 4, "f1")
        texture.build_mipmaps(0, _last_level(side, side))
        self._device.sample_levels(texture)
        texture.anisotropy = 1  # its taps would reach other pictures
        return texture


def _round_up(length: int, step: int) -> int:
    return length + -length % step


def _last_level(width: int, height: int) -> int:
    return max(max(width, height).bit_length() - 1 - SMALLEST_LEVEL, 0)


def _reduced(width: int, height: int, limit: int) -> tuple[int, int]:
    while max(width, height) > limit:
        width, height = (width + 1) // 2, (height + 1) // 2
    return width, height


def _mipmaps(pixels: Pixels, limit: int) -> Iterator[Pixels]:
    level = pixels.astype(np.uint16)
    level[..., :3] = (level[..., :3] * level[..., 3:] + 127) // 255
    while max(level.shape[:2]) > limit:
        level = _halved(_padded(level, 2))
    last = _last_level(*level.shape[:2])
    level = _padded(level, 1 << last)
    yield level.astype(np.uint8, order="C")
    for _ in range(last):
        level = _halved(level)
        yield level.astype(np.uint8, order="C")


def _padded(level: np.ndarray, step: int) -> np.ndarray:
    down, across = (-side % step for side in level.shape[:2])
    return np.pad(level, ((0, down), (0, across), (0, 0)), "edge") if down or across else level


def _halved(level: np.ndarray) -> np.ndarray:
    rows = level[::2] + level[1::2]
    return np.asarray((rows[:, ::2] + rows[:, 1::2] + 2) >> 2)
