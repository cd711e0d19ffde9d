"""The poses of one animated model on the GPU. shaders/props/pose.glsl reads them."""

import math
from collections.abc import Container
from random import Random
from typing import TYPE_CHECKING

import moderngl
import numpy as np

from ...gpu.device import Device
from ...things.puppet import Puppet

if TYPE_CHECKING:
    from ...things.animation.rig import Moments

BUDGET = 128 << 20  # bytes, for the poses of all models together
FEWEST_SHARES = 4  # so one model gets at most a quarter of the budget
# A clip is drawn at this many moments a second, so that its poses repeat and can be kept. The rate
# is halved if over CROWD props show the model, and again if the clips that play would not fit.
RATE, CROWD = 120, 8
MAX_WIDTH = 1024
TEXEL_BYTES = 16


def share(models: int) -> int:
    """The bytes for each of so many models. It seldom changes, as that drops their poses."""
    return BUDGET >> (max(models, FEWEST_SHARES) - 1).bit_length()


class PoseTexture:
    """A texel for each vertex, and a slot of whole rows for each pose.

    It is an array texture of one layer, since a mesh's shaders may use all their 2D texture units.
    """

    def __init__(self, device: Device, puppet: Puppet) -> None:
        vertices = len(puppet.vertices)
        self._device, self._rows = device, math.ceil(vertices / MAX_WIDTH)
        self._width = math.ceil(vertices / self._rows)
        clips = [clip for figure in puppet.rig.figures for clip in figure.clips.values()]
        self._possible = sum(int(clip.length * RATE) + 2 + 2 * len(clip.jumps) for clip in clips)
        self._slots: dict[Moments, int] = {}
        self._held: list[Moments] = []  # what is in each slot
        self._random = Random(0)
        self.texture: moderngl.TextureArray | None = None

    @property
    def size(self) -> int:
        """In bytes."""
        return 0 if self.texture is None else TEXEL_BYTES * self._width * self.texture.height

    def release(self) -> None:
        self._device.free(self.texture)
        self.texture, self._slots, self._held = None, {}, []

    def hold(self, puppet: Puppet, poses: "list[Moments]", budget: int) -> list[int]:
        """Make those of the poses that are not here yet. Returns the first row of each."""
        affordable = budget // (TEXEL_BYTES * self._width * self._rows)
        rate = RATE if len(poses) <= CROWD else RATE // 2
        playing = {moment[0] for pose in poses for moment in pose if moment}
        if rate * sum(clip.length for clip in playing) > affordable:
            rate //= 2
        poses = [
            tuple([moment and (moment[0], moment[0].snapped(moment[1], rate)) for moment in pose])
            for pose in poses
        ]
        wanted = dict.fromkeys(poses)
        texture = self._fit(len(wanted), min(affordable, self._possible))
        for pose in wanted:
            if pose not in self._slots:
                texels = self._texels(puppet, pose)
                slot = self._free_slot(texture.height // self._rows, wanted)
                texture.write(texels, (0, slot * self._rows, 0, self._width, self._rows, 1))
                self._held[slot : slot + 1], self._slots[pose] = [pose], slot
        return [self._slots[pose] * self._rows for pose in poses]

    def _fit(self, needed: int, affordable: int) -> moderngl.TextureArray:
        """A texture with the slots that we can afford, and in any case with those needed now."""
        most = max(needed, self._device.max_size // self._rows)
        slots = min(max(affordable, 2 * needed), most)
        held = 0 if self.texture is None else self.texture.height // self._rows
        if self.texture is None or not needed <= held <= max(affordable, 4 * needed):
            size = self._width, slots * self._rows
            self._device.check_size(size, "the table of a model's poses")
            self.release()
            self.texture = self._device.own(
                self._device.mgl.texture_array((*size, 1), 4, dtype="f4")
            )
            self.texture.filter = moderngl.NEAREST, moderngl.NEAREST
        return self.texture

    def _free_slot(self, slots: int, wanted: "Container[Moments]") -> int:
        """An empty slot, or else one at random whose pose is not wanted now.

        Clips loop, so dropping the oldest pose would drop just the one that is needed next.
        """
        if len(self._held) < slots:
            return len(self._held)
        slot = self._random.randrange(slots)
        while self._held[slot] in wanted:
            slot = (slot + 1) % slots
        self._slots.pop(self._held[slot], None)
        return slot

    def _texels(self, puppet: Puppet, pose: "Moments") -> np.ndarray:
        """(x, y, z), and a normal as three bytes of a whole number, which a float holds exactly."""
        vertices, normals = puppet.arrays(pose)
        texels = np.zeros((self._width * self._rows, 4), np.float32)
        texels[: len(vertices), :3] = vertices
        texels[: len(vertices), 3] = (np.rint(normals * 127) + 127) @ (1.0, 256.0, 65536.0)
        return texels
