"""What covers the ground, by height and slope."""

import hashlib
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..checks import Doubles, Pair
from ..formats import surfaces
from . import textures
from .srgb import Color, rgb
from .textures import Picture, Pixels, SurfaceOnDemand

MAX_MATERIALS = 8


@dataclass(frozen=True, init=False)
class Material:
    """Ground cover. In a palette, each is painted over those before it, where it belongs.

    `height` is a (low, high) range, where 0 is the water level, or the lowest point on dry maps,
    and 1 is the highest point. `slope` is a range in degrees. `mottle` is how patchy the colour
    is, and `strata` how banded by height, each 0 to 1. A `texture`, a picture file or a Surface,
    is tinted by `color` and repeats every `texture_size` world units. `name` is for the game's
    own use, such as footsteps, and plays no part in equality.
    """

    color: Color = "white"
    _: KW_ONLY
    height: Pair = (-math.inf, math.inf)
    slope: Pair = (0, 90)
    mottle: float = 0.3
    strata: float = 0.0
    texture: "Picture | None" = field(default=None, compare=False)
    texture_size: float = 8.0
    name: str | None = field(default=None, compare=False)
    _pixels: NDArray[np.uint8] | None = field(default=None, init=False, repr=False, compare=False)
    _digest: bytes = field(default=b"", init=False, repr=False)  # textures compare by their pixels

    def __init__(
        self,
        color: Color = "white",
        *,
        height: Pair = (-math.inf, math.inf),
        slope: Pair = (0, 90),
        mottle: float = 0.3,
        strata: float = 0.0,
        texture: "Picture | None" = None,
        texture_size: float = 8.0,
        name: str | None = None,
    ) -> None:
        checks.settle(self, color=color, height=height, slope=slope, mottle=mottle, strata=strata)
        checks.settle(self, texture=texture, texture_size=texture_size)
        if name is not None:  # else it is left alone: an older game's subclass may have its own
            checks.settle(self, name=checks.instance("name", name, str))
        self.__post_init__()

    def __post_init__(self) -> None:
        checks.settle(
            self,
            color=rgb("color", self.color),
            height=checks.span("height", self.height),
            slope=checks.span("slope", self.slope),
            mottle=checks.number("mottle", self.mottle, 0, 1),
            strata=checks.number("strata", self.strata, 0, 1),
            texture_size=checks.positive("texture_size", self.texture_size),
        )
        if (pixels := textures.read(self, "texture", self.texture)) is not None:
            self._keep(pixels)

    def __setstate__(self, state: dict[str, Any]) -> None:
        checks.settle(self, **state)
        if self._pixels is not None and self._pixels.shape[2] == 3:  # as release 1.0 pickled it
            self._keep(np.insert(self._pixels, 3, 255, axis=2))

    @cached_property
    def _average(self) -> Doubles:
        mean = 255 if self._pixels is None else self._pixels[..., :3].mean(axis=(0, 1))
        return np.asarray(np.array(self.color, float) * mean / 255)

    def _keep(self, pixels: NDArray[np.uint8]) -> None:
        digest = hashlib.sha256(pixels.data).digest() + str(pixels.shape).encode()
        checks.settle(self, _pixels=pixels, _digest=digest)


_refuse_fields = Material.__setattr__


def _assign(material: Material, name: str, value: object) -> None:
    """A subclass may assign a `name` of its own, as it could before Materials had one."""
    is_own = name == "name" and type(material) is not Material
    (object.__setattr__ if is_own else _refuse_fields)(material, name, value)


Material.__setattr__ = _assign  # type: ignore[assignment,method-assign]
Material.texture = SurfaceOnDemand("texture")  # type: ignore[assignment]


def pixels(material: Material) -> Pixels | None:
    """Of its texture."""
    return material._pixels


def textured(palettes: Sequence[Sequence[Material]]) -> list[Material]:
    """The different materials in some palettes that have a texture."""
    return list(dict.fromkeys(m for each in palettes for m in each if m._pixels is not None))


def average(material: Material) -> Doubles:
    """Its colour from afar, as sRGB from 0 to 255."""
    return material._average


def checked(material: "Material | Color") -> Material:
    """A Material, or the plain one of a colour."""
    if surfaces.is_surface(material) or isinstance(material, os.PathLike):
        raise TypeError(
            "material must be a colour or a Material, not a picture: Material(texture=picture) "
            "tiles one, and Brush(..., shape=picture) stamps its outline"
        )
    return material if isinstance(material, Material) else Material(material)


Palette: TypeAlias = str | Sequence[Material]
_LOW, _HIGH = -math.inf, math.inf
_PALETTES = {
    "temperate": (
        Material("#6f8c45", mottle=0.45, name="grass"),
        Material("#4c6d3a", height=(0.14, 0.5), slope=(11, 90), mottle=0.55, name="forest"),
        Material("#8b8b5c", height=(0.56, _HIGH), mottle=0.45, name="grass"),
        Material("#cdbb8e", height=(_LOW, 0.018), mottle=0.15, name="sand"),
        Material("#79746c", slope=(40, 90), mottle=0.55, strata=0.35, name="rock"),
        Material("#eef1f5", height=(0.8, _HIGH), slope=(0, 48), mottle=0.14, name="snow"),
    ),
    "alpine": (
        Material("#6a8848", mottle=0.45, name="grass"),
        Material("#41603b", height=(0.06, 0.3), slope=(14, 90), mottle=0.6, name="forest"),
        Material("#86856b", height=(0.37, _HIGH), mottle=0.45, name="grass"),
        Material("#a39c88", height=(_LOW, 0.008), mottle=0.3, name="gravel"),
        Material("#696a6c", slope=(44, 90), mottle=0.6, strata=0.3, name="rock"),
        Material("#eef2f8", height=(0.52, _HIGH), slope=(0, 51), mottle=0.14, name="snow"),
    ),
    "tropical": (
        Material("#6c9542", mottle=0.45, name="grass"),
        Material("#406e36", height=(0.1, _HIGH), slope=(7, 90), mottle=0.6, name="forest"),
        Material("#728649", height=(0.66, _HIGH), mottle=0.5, name="grass"),
        Material("#e6d5a4", height=(_LOW, 0.03), mottle=0.12, name="sand"),
        Material("#746c60", slope=(47, 90), mottle=0.6, strata=0.3, name="rock"),
    ),
    "meadow": (
        Material("#7d9a4b", mottle=0.45, name="grass"),
        Material("#55773c", height=(_LOW, 0.7), slope=(13, 90), mottle=0.55, name="forest"),
        Material("#a0a35c", height=(0.62, _HIGH), slope=(0, 14), mottle=0.4, name="grass"),
        Material("#bfb088", height=(_LOW, 0.015), mottle=0.2, name="sand"),
        Material("#857c6d", slope=(38, 90), mottle=0.5, strata=0.3, name="rock"),
    ),
    "desert": (
        Material("#c7a87e", mottle=0.3, name="sand"),
        Material("#868a56", height=(_LOW, 0.05), slope=(0, 14), mottle=0.6, name="grass"),
        Material("#ad8560", slope=(17, 90), mottle=0.4, strata=0.3, name="dirt"),
        Material("#9c684b", slope=(36, 90), mottle=0.35, strata=0.9, name="rock"),
    ),
    "arctic": (
        Material("#e8eef5", mottle=0.14, name="snow"),
        Material("#7e7f78", height=(_LOW, 0.02), mottle=0.4, name="gravel"),
        Material("#b4cbdb", slope=(30, 90), mottle=0.2, name="ice"),
        Material("#53565c", slope=(39, 90), mottle=0.6, strata=0.4, name="rock"),
    ),
}
PALETTES: Mapping[str, tuple[Material, ...]] = MappingProxyType(_PALETTES)


def resolve(palette: object) -> tuple[Material, ...]:
    if isinstance(palette, str):
        return PALETTES[checks.choice("palette", palette, PALETTES)]
    if not isinstance(palette, Sequence) or not all(isinstance(m, Material) for m in palette):
        raise TypeError(f"palette must be a name or a list of Material, not {palette!r}")
    checks.whole("the number of materials in a palette", len(palette), 1, MAX_MATERIALS)
    return tuple(palette)
