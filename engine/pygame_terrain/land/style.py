"""What covers the ground, apart from paint. The fields mean what a Look's do."""

from typing import Any, NamedTuple

from ..checks import Pair
from .materials import PALETTES, Material
from .textures import Pixels

WATER_COLOR = 0x17, 0x50, 0x6B


class Style(NamedTuple):
    palette: tuple[Material, ...] = PALETTES["temperate"]
    water_level: float | None = None
    water_color: Any = WATER_COLOR
    height_range: Pair | None = None
    picture: Pixels | None = None  # over the whole of a map
