"""The lowest and highest points of heights on the GPU, by a min/max reduction."""

import moderngl
import numpy as np

from ..checks import MAX_LENGTH, Heights
from ..land.grid import LEAF
from ..rect import Rect
from .device import Device
from .scratch import Scratch


def leaf_bounds(device: Device, heights: moderngl.Texture) -> Heights:
    """The first level of `Grid.pyramid`. It is past MAX_LENGTH where a sample is, or is NaN."""
    across, down = (-(-(side - 1) // LEAF) for side in heights.size)
    target = Scratch.of(device).texture("bounds", (across, down), 2)
    program = device.program("include/fullscreen.vert", "filters/bounds.frag")
    uniforms = {"heights": heights, "leaf": LEAF, "limit": MAX_LENGTH}
    device.fill(target, program, uniforms, Rect(0, 0, across, down), fetches=(LEAF + 1) ** 2)
    pairs = np.empty((down, across, 2), np.float32)
    device.read(target, pairs)
    return pairs.transpose(2, 0, 1)
