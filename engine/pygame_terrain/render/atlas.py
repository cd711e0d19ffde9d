"""Lighting each patch once, instead of each pixel of each frame.

A patch that comes into view is lit into a square of one texture, and stays there until the land,
the sun or the palette changes, or its room is needed. Patches are all about the same size on
screen, so the cost follows the viewport and not the map.
"""

from collections import OrderedDict
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..gpu.device import Device
from .patches import Patches

SQUARE, SQUARES = 32, 64  # as in atlas.glsl
CAPACITY = SQUARES**2


class Atlas:
    def __init__(self, device: Device) -> None:
        self._device, self._squares = device, Patches.grid(device, 1)
        self.texture = device.texture((SQUARE * SQUARES,) * 2, 4, "f1")
        self._slots: OrderedDict[int, int] = OrderedDict()  # the longest unused first
        self._lighting: object = None

    def place(
        self, patches: NDArray[np.int32], lighting: object, uniforms: Mapping[str, Any]
    ) -> NDArray[np.int32]:
        """Up to CAPACITY patches, with their slots as the last column, lit as `lighting` says."""
        slots = self._slots
        if lighting != self._lighting:
            slots.clear()
        keys, missing = (patches[:, :3] @ np.array([1 << 24, 1 << 8, 1], np.int64)).tolist(), []
        for index, key in enumerate(keys):
            if key in slots:
                slots.move_to_end(key)
            else:
                missing.append(index)
        self._lighting = None  # until the squares hold what the slots say
        for index in missing:
            slots[keys[index]] = len(slots) if len(slots) < CAPACITY else slots.popitem(False)[1]
        placed = patches.copy()
        placed[:, 3] = [slots[key] for key in keys]
        with self._device.drawing_into(self.texture):
            self._squares.draw(
                "land/atlas_fill",
                placed[missing],
                uniforms,
                DETAIL=1,
                FLAT=0,
                PICTURE=0,
                TEXTURED=0,
            )
        self._lighting = lighting
        return placed
