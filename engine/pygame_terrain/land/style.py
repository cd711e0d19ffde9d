"""What covers the ground, apart from paint. The fields mean what a Look's do."""

import hashlib
from typing import TYPE_CHECKING, Any, NamedTuple

from ..checks import Heights, Pair
from .decal import Decal
from .materials import PALETTES, Material
from .textures import Pixels

if TYPE_CHECKING:
    from ..steps.zone import Zone

WATER_COLOR = 0x17, 0x50, 0x6B
MAX_BIOMES = 4  # their masks are the channels of one texel


class Stencil:
    """An array of weights as a biome's mask. Equal arrays make equal stencils."""

    def __init__(self, weights: Heights) -> None:
        self.weights, self._value = weights, (weights.shape, hashlib.sha256(weights.data).digest())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Stencil) and self._value == other._value

    def __hash__(self) -> int:
        return hash(self._value)


class Region(NamedTuple):
    """A Biome, as this package can hold it."""

    palette: tuple[Material, ...]
    foliage: Any
    mask: "Zone | Stencil"


class Style(NamedTuple):
    palette: tuple[Material, ...] = PALETTES["temperate"]
    water_level: float | None = None
    water_color: Any = WATER_COLOR
    height_range: Pair | None = None
    picture: Pixels | None = None  # over the whole of a map
    foliage: Any = None
    regions: tuple[Region, ...] = ()  # for the biomes
    decals: tuple[Decal, ...] = ()

    @property
    def palettes(self) -> list[tuple[Material, ...]]:
        """By the number of the region: the Look's own, and then each biome's."""
        return [self.palette, *(region.palette for region in self.regions)]
