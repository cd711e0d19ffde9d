"""Every setting of how the land looks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..checks import Pair
from ..land import decal, materials, srgb, textures
from ..land.decal import Decal
from ..land.landscape import Landscape
from ..land.materials import Palette
from ..land.srgb import Color
from ..land.style import Region, Style
from ..land.textures import Picture, Pixels, SurfaceOnDemand
from ..steps.brush import Brush

if TYPE_CHECKING:
    from ..things.biome import Biome
    from ..things.foliage import Planting
    from ..things.vegetation import Vegetation

Debug: TypeAlias = Literal["wireframe", "normals", "slope", "contours", "levels"]
_COVER = "palette", "foliage", "biomes"  # the settings that share some limits


@dataclass(kw_only=True)
class Look:
    """Plain settings, which may change between any two frames. A bad value is refused when set."""

    sun_azimuth: float = 250.0  # degrees clockwise from north
    sun_elevation: float = 28.0  # degrees above the horizon; below 0 it is night
    ambient: float = 1.0  # the strength of the light from the sky
    shadows: bool = True
    palette: Palette = "temperate"  # the name of one, or a list of Material
    height_range: Pair | None = None  # what materials call 0 and 1; None follows the land
    picture: "Picture | None" = None  # colours the whole map, instead of the palette
    flat_shading: bool = False
    walls: bool = True  # close the map's border, like a block cut from the ground
    sky: bool = True  # with the plain beyond the border; it fills what nothing else has drawn
    clouds: float = 0.5  # 0 to 1
    haze: float = 1.0  # 0 is off
    water_level: float | None = None
    water_color: Color = "#17506b"
    time: float | None = None  # seconds, which move the waves; None follows the clock
    ring: Brush | None = None  # an outline on the ground
    debug: Debug | None = None
    foliage: "Planting" = None  # a palette's name, or a list of Foliage
    biomes: "Sequence[Biome]" = ()  # each has its own palette and foliage, over those before it
    decals: Sequence[Decal] = ()  # pictures over parts of the land, each over those before it
    _pixels: NDArray[np.uint8] | None = field(init=False, repr=False, compare=False)

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in _CHECKS:
            raise AttributeError(f"Look has no {name!r}; {checks.suggest(name, _CHECKS)}")
        optional = next(each.default for each in fields(self) if each.name == name) is None
        if value is not None or not optional:
            value = _CHECKS[name](name, value)
        if name in _COVER and (value if name == "biomes" else self.biomes):
            from ..things import biome

            biome.check_together(*(value if n == name else getattr(self, n) for n in _COVER))
        if name == "picture":
            checks.settle(self, _pixels=textures.read(self, name, value))
        else:
            object.__setattr__(self, name, value)


Look.picture = SurfaceOnDemand("picture")  # type: ignore[assignment]


def picture_pixels(look: Look) -> Pixels | None:
    return look._pixels


def has_foliage(look: Look) -> bool:
    return bool(look.foliage or (look.biomes and any(each.foliage for each in look.biomes)))


def vegetation(look: Look, landscape: Landscape) -> "Vegetation":
    """The plants that a Look puts on some land."""
    from ..things import foliage as foliages
    from ..things.vegetation import Vegetation

    if look.biomes:
        kinds = foliages.in_regions(style(look), landscape)
    else:
        kinds = foliages.growing(look.foliage, landscape, look.water_level, look.height_range)
    return Vegetation(landscape, kinds, look.water_level)


def style(look: Look) -> Style:
    """The part of a Look that decides what lies on the ground."""
    palette = materials.resolve(look.palette)
    water = look.water_level, look.water_color
    regions: tuple[Region, ...] = ()
    if look.biomes:
        from ..things import biome

        regions = tuple(map(biome.region, look.biomes))
    decals = tuple(look.decals)
    return Style(palette, *water, look.height_range, look._pixels, look.foliage, regions, decals)


def _palette(name: str, value: Any) -> Palette:
    palette = materials.resolve(value)
    return value if isinstance(value, str) else palette


def _foliage(name: str, value: Any) -> "Planting":
    from ..things import foliage

    return foliage.checked(name, value)


def _biomes(name: str, value: Any) -> "Sequence[Biome]":
    if isinstance(value, tuple) and not value:
        return ()
    from ..things import biome

    return biome.checked(name, value)


_CHECKS: dict[str, Callable[[str, Any], object]] = {
    "sun_azimuth": checks.number,
    "sun_elevation": partial(checks.number, low=-90, high=90),
    "ambient": partial(checks.number, low=0, high=10),
    "shadows": checks.flag,
    "palette": _palette,
    "height_range": lambda name, value: checks.finite_range(value),
    "picture": lambda name, value: value,
    "flat_shading": checks.flag,
    "walls": checks.flag,
    "sky": checks.flag,
    "clouds": partial(checks.number, low=0, high=1),
    "haze": lambda name, value: checks.number(
        name, +value if type(value) is bool else value, 0, 1000
    ),
    "water_level": checks.number,
    "water_color": srgb.rgb,
    "time": checks.number,
    "ring": partial(checks.instance, kind=Brush),
    "debug": partial(checks.choice, options=get_args(Debug)),
    "foliage": _foliage,
    "biomes": _biomes,
    "decals": decal.checked,
}
