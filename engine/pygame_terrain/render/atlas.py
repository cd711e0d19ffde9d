"""Lighting each patch once, instead of each pixel of each frame: for software renderers.

A patch that comes into view is lit into a square of one texture, and stays there until its lighting
changes, or its room is needed. Patches are all about the same size on screen, so the cost follows
the viewport and not the map.
"""

from collections.abc import Mapping

import numpy as np

from ..gpu.device import Device
from .drawn_land import DirtyRegion
from .frame import Frame
from .level_of_detail import PatchArray
from .patches import Patches

QUADS = 8  # along the side of a patch
SQUARE, SQUARES = 32, 64  # texels along the side of its square, and squares along the atlas's
CAPACITY = SQUARES**2
FADE_STEP = 0.12  # a patch is lit again when its clip level has faded by this much
_KEY_WEIGHTS = np.array([1 << 34, 1 << 5, 1])  # keys wrap round, 2 ** 29 samples apart


class LightingAtlas:
    def __init__(self, device: Device) -> None:
        self._device, self._squares = device, device.shared(Patches.grid, 1)
        self.texture = device.texture((SQUARE * SQUARES,) * 2, 4, "f1")
        self._lighting: object = None
        self._frames = 0
        self.clear()

    def clear(self) -> None:
        self._patches = np.full((CAPACITY, 3), -1, np.int64)  # x and z from the origin, and level
        self._clips = np.full(CAPACITY, np.nan)  # each one's clip level when lit; NaN if stale
        self._last_drawn = np.zeros(CAPACITY, np.int64)

    def invalidate(self, dirty: DirtyRegion) -> None:
        corners, side = self._patches[:, :2], QUADS << self._patches[:, 2:].clip(0)
        margin = side // 4  # mipmaps blur this much of the land around into a patch
        touched = (corners - margin <= dirty.cells[2:4]) & (
            corners + side + margin >= dirty.cells[:2]
        )
        shows = dirty.level is None or np.abs(self._clips - dirty.level) < 1.5
        self._clips[touched.all(axis=1) & shows] = np.nan

    def place(
        self, frame: Frame, patches: PatchArray, lighting: object, defines: Mapping[str, int]
    ) -> PatchArray:
        """Give each of up to CAPACITY patches a slot, and light those that need it.

        `lighting` stands for all that their colours depend on. When it changes, all are lit again.
        """
        if lighting != self._lighting or len(self._clips) != CAPACITY:
            self.clear()
        # `_lighting` is set last, so that a failure on the way has the next frame start afresh.
        self._lighting, self._frames = None, self._frames + 1
        wanted = patches[:, :3] + np.array([*frame.land.anchor_sample, 0])
        keys = self._patches @ _KEY_WEIGHTS
        order = keys.argsort()
        slots = order[keys.searchsorted(wanted @ _KEY_WEIGHTS, sorter=order) % CAPACITY]
        missing = (self._patches[slots] != wanted).any(axis=1)
        self._last_drawn[slots[~missing]] = self._frames
        if count := int(missing.sum()):
            slots[missing] = free = self._last_drawn.argpartition(count - 1)[:count]
            self._patches[free], self._last_drawn[free] = wanted[missing], self._frames

        clips = frame.land.clips_under(patches, QUADS)
        faded = np.abs(self._clips[slots] - clips)
        settled = (faded > 0) & (clips % 1 == 0)
        stale = missing | settled | ~(faded < FADE_STEP)
        self._clips[slots[stale]] = clips[stale]
        placed = patches.copy()
        placed[:, 3] = slots
        with self._device.drawing_into(self.texture):
            self._squares.draw("land/atlas_fill", defines, placed[stale])
        self._lighting = lighting
        return placed
