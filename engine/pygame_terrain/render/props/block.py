"""What the land's shaders know of props: the uniform block in shaders/props/block.glsl.

This is all of the drawing of props that a scene with no props and no plants imports.
"""

from collections import deque
from types import MappingProxyType

from ...gpu.blocks import UniformBlock
from ...gpu.device import Device
from ..drawn_land import DirtyRegion
from ..frame import Frame
from ..tracks import MAX_TRACKS
from ..view import View
from .table import PropTable

MAX_CANOPIES = 8  # kinds of tree that tint the land
REGION_BITS = 3  # for each kind, in CANOPY_REGIONS
MOST_COVER = 4.0  # that a texel of clearings.py can hold: it keeps the root of its share of this
MAX_CASCADES = 5
CASCADE_DEPTH = 8.0  # how many of its half widths a cascade goes towards the sun, and away from it
SHADOW_FADE = 0.3  # the share of their reach over which shadows fade


class NoProps:
    """Takes the place of a PropsPass until there is something for one to draw."""

    land_defines = MappingProxyType(
        dict.fromkeys(("PROP_SHADOWS", "CANOPY", "CANOPY_REGIONS", "SAME_CLUMPS"), 0)
    )
    land_tint = None

    def __init__(self, device: Device) -> None:
        self.block = UniformBlock(device, "props/block.glsl")
        self.recent_views: deque[View] = deque(maxlen=MAX_TRACKS)  # newest first, for picking

    def prepare(self, frame: Frame, props: PropTable, *, land_changed: bool) -> None:
        self.block.use()  # the land declares it, and a draw with no buffer there is undefined

    def retinted(self, frame: Frame) -> list[DirtyRegion]:
        return []

    def rehearse(self) -> None:
        pass

    def draw_opaque(self, frame: Frame) -> None:
        self.recent_views.appendleft(frame.view)

    def draw_translucent(self, frame: Frame, *, beyond_water: bool) -> None:
        pass
