"""Filtering a World's clip level in shaders, clear of its rivers and lakes.

It equals `Sheltered` in endless/rivers.py. That joins blurs in a row into one, so each starts
again from the heights that the first was given.
"""

from collections.abc import Collection, Sequence

import moderngl
import numpy as np

from ...checks import Heights
from ...endless.rivers import Sheltered
from ...endless.stages import Stage
from ...gpu import filters
from ...gpu.device import Device
from ...gpu.programs import Program
from ...gpu.scratch import Scratch
from ...rect import Rect
from ..clip_levels import ClipLevel


def since(top: Stage, keys: Collection[bytes]) -> tuple[bytes, list[Sheltered]] | None:
    """The nearest of `keys` from which only filters lead to `top`, and those, in order."""
    stages: list[Sheltered] = []
    for stage in top.downwards():
        if stage.key in keys:
            return stage.key, stages[::-1]
        if not (isinstance(stage, Sheltered) and stage.is_filter):
            break
        stages.append(stage)
    return None


def under_blur(top: Stage) -> Stage | None:
    """The land that one more blur would start from, if that is not `top` itself."""
    return top.below if isinstance(top, Sheltered) and top.blur else None


def program(device: Device) -> Program:
    return device.program("include/fullscreen.vert", "water/shelter.frag", {})


def run(
    device: Device,
    heights: moderngl.Texture,
    water: moderngl.Texture,
    clip: ClipLevel,
    stages: Sequence[Sheltered],
) -> None:
    """Filter a clip level of `heights`. `water` is the `levels` of its WaterTextures."""
    window, scratch = clip.window, Scratch.of(device)
    area = Rect(0, 0, window.width, window.depth)
    for stage in stages:
        if not (passes := stage.passes(clip.level, area.width)):
            continue
        before, after = (scratch.texture(name, area[2:4], 1) for name in ("between", "unkept"))
        filters.filter_area(device, heights, window, [], before, (0, 0))
        filters.filter_area(device, before, area, passes, after, (0, 0))
        uniforms = {"before": before, "after": after, "water": water, "corner": window[:2]}
        keeps = tuple((stage.keeps(clip.level) / np.float32(255)).tolist())
        inside = window.padded(-stage.reach(clip.level))
        device.fill(heights, program(device), uniforms | {"keeps": keeps}, inside, fetches=3)


def read_back(device: Device, heights: moderngl.Texture, window: Rect) -> Heights:
    device.read(heights, samples := np.empty(window.shape, np.float32), window[:2])
    return samples
