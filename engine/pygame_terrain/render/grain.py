"""Grain: the detail of ground that is seen from close by. shaders/land/grain.glsl lays it on."""

import colorsys
import math
from functools import cache, lru_cache
from typing import NamedTuple

import moderngl

from .. import resources
from ..checks import Pair
from ..gpu.device import Device
from ..land import materials
from ..land.materials import Material
from . import detail_noise
from .frame import Frame

# In the order of the texture's layers. Kinds that often meet are side by side, since the lighting
# atlas blends their numbers. A kind's number counts from 1, and 0 is for no grain.
KINDS = "snow", "sand", "turf", "soil", "rock"
SIDE = 512  # texels
PERIOD = 176.0  # world units, after which every layer of grain and its warp repeat together
LEAST_CELL = 0.125  # land with smaller cells is taken for a scale model, and its grain shrinks
LAST_PIXEL = 0.11  # grain has faded out where a pixel is this many world units wide
# At low quality, grain reaches this many world units from the eye. Where cells are more than
# WIDE_CELL units wide, noise goes on from there, for NOISE_REACH of its own repeats.
OVERLAY_REACH, WIDE_CELL, NOISE_REACH = 32.0, 2.0, 5.0
OVERLAY_PIXELS = 640.0  # for those reaches, an orthographic view counts as this many pixels away


def kind(material: Material) -> int:
    """The number of the grain that suits a material, as docs/looks.md sets out."""
    hue, saturation, value = colorsys.rgb_to_hsv(*materials.average(material) / 255)
    if materials.pixels(material) is not None or not material.mottle:
        return 0
    if material.strata:
        name = "rock"
    elif value > 0.8 and (saturation < 0.1 or (saturation < 0.25 and 0.5 < hue < 0.7)):
        name = "snow"
    elif value > 0.7 and saturation < 0.55 and 0.05 < hue < 0.16:
        name = "sand"
    elif saturation > 0.25 and 0.16 < hue < 0.45:
        name = "turf"
    else:
        name = "soil"
    return KINDS.index(name) + 1


class GrainValues(NamedTuple):
    grain_origin: tuple[float, ...]
    overlay_reaches: Pair
    grain_fade: float


def values(frame: Frame) -> GrainValues:
    """The place in the pattern is found here, in double precision, so it is exact anywhere."""
    (x, y, z), (east, south) = frame.local_origin, frame.travelled
    rate, reaches, fade = _sizes(frame.tree.cell_size)
    origin = (x + east) * rate % 1, y * rate % 1, (z + south) * rate % 1, rate
    return GrainValues(origin, reaches, fade)


@lru_cache(maxsize=4)
def _sizes(cell_size: Pair) -> tuple[float, Pair, float]:
    """Periods to a world unit, and then `overlay_reaches` and `grain_fade` of frame.glsl."""
    scale = min(max(cell_size) / LEAST_CELL, 1.0)
    reaches = OVERLAY_REACH * scale, NOISE_REACH * detail_noise.periods(cell_size)[1]
    return 1 / (PERIOD * scale), reaches, 1 / (LAST_PIXEL * scale)


def reach(frame: Frame) -> float:
    """How far from the eye grain shows. In an orthographic view it is everywhere or nowhere."""
    view, (_, reaches, fade) = frame.view, _sizes(frame.tree.cell_size)
    if frame.quality.detail > 1:
        far, across = 1 / (fade * view.pixel), 1.0
    else:
        far, across = reaches[has_wide_cells(frame)], view.pixel * OVERLAY_PIXELS
    return far if view.perspective else math.inf if across < far else -math.inf


def has_wide_cells(frame: Frame) -> bool:
    """Whether low quality needs noise as well as grain, to hide the size of the cells."""
    return frame.quality.detail == 1 and max(frame.tree.cell_size) > WIDE_CELL


def texture(device: Device) -> moderngl.TextureArray:
    made = device.own(device.mgl.texture_array((SIDE, SIDE, len(KINDS)), 4, _texels()))
    made.build_mipmaps()
    device.sample_levels(made)
    return made


@cache
def _texels() -> bytes:
    from PIL import Image

    with Image.open(resources.folder("assets") / "grain.jpg") as picture:
        return picture.tobytes()
