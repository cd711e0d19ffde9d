"""A part of the land with ground and plants of its own."""

import reprlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from .. import checks
from ..land import materials
from ..land.materials import Palette
from ..land.style import MAX_BIOMES, Region, Stencil
from ..steps import stamps
from ..steps.zone import Zone
from . import flora
from . import foliage as foliages

MAX_KINDS = 128  # of plant, in all the regions together


@dataclass(frozen=True)
class Biome:
    """One of `Look.biomes`. Within its `mask`, it replaces the Look's `palette` and `foliage`.

    Those two mean what a Look's do, so with no `foliage` nothing grows there. `mask` is a Zone. On
    a map it may be an array from 0 to 1, a picture file or a Surface, stretched over the map.
    """

    palette: Palette
    foliage: foliages.Planting = field(default=None, kw_only=True)
    mask: Any = field(kw_only=True, compare=False)
    _region: Region = field(init=False, repr=False)  # arrays compare by their values

    def __post_init__(self) -> None:
        palette, mask = materials.resolve(self.palette), self.mask
        if isinstance(mask, type) or hasattr(mask, "apply"):
            raise TypeError(
                f"mask must be a Zone, an array or a picture, not {reprlib.repr(mask)}: "
                "Zone(Noise(), share=0.3) makes one of a generator"
            )
        mask = mask if isinstance(mask, Zone) else stamps.checked("mask", mask)
        foliage = foliages.checked("foliage", self.foliage)
        checks.settle(
            self,
            palette=self.palette if isinstance(self.palette, str) else palette,
            foliage=foliage,
            mask=mask,
            _region=Region(palette, foliage, mask if isinstance(mask, Zone) else Stencil(mask)),
        )


def region(biome: Biome) -> Region:
    return biome._region


def checked(name: str, value: object) -> tuple[Biome, ...]:
    """What `Look.biomes` keeps of a value that is assigned to it."""
    biomes = () if value is None else (value,) if isinstance(value, Biome) else value
    if not isinstance(biomes, Sequence) or not all(isinstance(each, Biome) for each in biomes):
        raise TypeError(f"{name} must be a list of Biome, not {reprlib.repr(value)}")
    if len(biomes) > MAX_BIOMES:
        raise ValueError(
            f"there can be {MAX_BIOMES} {name} beside the Look's own palette, not {len(biomes)}"
        )
    return tuple(biomes)


def check_together(palette: Palette, foliage: foliages.Planting, biomes: Sequence[Biome]) -> None:
    """Refuse a Look with more textures or kinds of plant than the shaders have room for."""
    plantings = foliage, *(each.foliage for each in biomes)
    kinds = sum(
        len(flora.SETS[each] if isinstance(each, str) else each or ()) for each in plantings
    )
    if kinds > MAX_KINDS:
        raise ValueError(
            f"a Look and its biomes can have {MAX_KINDS} Foliage among them, not {kinds}"
        )
    palettes = materials.resolve(palette), *(each._region.palette for each in biomes)
    if (count := len(materials.textured(palettes))) > materials.MAX_MATERIALS:
        raise ValueError(
            f"a Look's palette and its biomes can have {materials.MAX_MATERIALS} materials with a "
            f"texture among them, not {count}: share some, or give some a plain colour"
        )
