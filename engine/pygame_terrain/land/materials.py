"""What covers the ground, by height and slope."""

import hashlib
import math
import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, lru_cache
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import ImageColor

from .. import checks
from ..arrays import smoothstep
from ..checks import Doubles, Heights, Pair
from ..formats import reading, surfaces
from .grid import Grid

if TYPE_CHECKING:
    import pygame

    from ..render.look import Look
    from .maps.shading import Style

Color: TypeAlias = "str | Sequence[int] | pygame.Color"
Picture: TypeAlias = "str | os.PathLike[str] | pygame.Surface"
MAX_MATERIALS = 8
HIGHEST_MIDDLE = 0.45  # for the median height: a pit in a field should not make it a summit
LEAST_RELIEF = 0.03  # of the map's width: a plain's few metres should not reach the snow


def rgb(name: str, color: object) -> tuple[int, ...]:
    """A colour as pygame takes one: a name, "#rrggbb", or (r, g, b) from 0 to 255."""
    if isinstance(color, str):
        try:
            return ImageColor.getrgb(color)[:3]
        except ValueError:
            # pygame knows more names than CSS does. A server must not have to import it.
            names = getattr(sys.modules.get("pygame.colordict"), "THECOLORS", {})
            if known := names.get(color.lower().replace(" ", "")):
                return tuple(known[:3])
            raise ValueError(f"{name} cannot be {color!r}: use '#rrggbb' or (r, g, b)") from None
    count = 4 if hasattr(color, "__len__") and len(color) == 4 else 3
    return checks.several(name, color, count, lambda n, v: checks.whole(n, v, 0, 255))[:3]


def linear(color: object) -> Doubles:
    """sRGB from 0 to 255 as linear light from 0 to 1."""
    c = np.asarray(color) / 255
    return np.asarray(np.where(c <= 0.04045, c / 12.92, ((c + 0.055) / 1.055) ** 2.4))


@dataclass(frozen=True)
class Material:
    """Ground cover. In a palette, each is painted over those before it, where it belongs.

    `height` is a (low, high) range, where 0 is the water level, or the lowest point on dry maps,
    and 1 is the highest point. `slope` is a range in degrees. `mottle` is how patchy the colour
    is, and `strata` how banded by height, each 0 to 1. A `texture`, a picture file or a Surface,
    is tinted by `color` and repeats every `texture_size` world units.
    """

    color: Color = "white"
    _: KW_ONLY
    height: Pair = (-math.inf, math.inf)
    slope: Pair = (0, 90)
    mottle: float = 0.3
    strata: float = 0.0
    texture: "Picture | None" = field(default=None, compare=False)
    texture_size: float = 8.0
    _pixels: NDArray[np.uint8] | None = field(default=None, init=False, repr=False, compare=False)
    _digest: bytes = field(default=b"", init=False, repr=False)  # textures compare by their pixels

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
        if self.texture is not None:
            self._keep(reading.rgba(self.texture))

    def __setstate__(self, state: dict[str, Any]) -> None:
        checks.settle(self, **state)
        if self._pixels is not None and self._pixels.shape[2] == 3:  # as release 1.0 pickled it
            self._keep(np.insert(self._pixels, 3, 255, axis=2))

    @cached_property
    def _average(self) -> Doubles:
        """Its colour from afar, as sRGB from 0 to 255."""
        mean = 255 if self._pixels is None else self._pixels[..., :3].mean(axis=(0, 1))
        return np.asarray(np.array(self.color, float) * mean / 255)

    def _keep(self, pixels: NDArray[np.uint8]) -> None:
        digest = hashlib.sha256(pixels.data).digest() + str(pixels.shape).encode()
        checks.settle(self, _pixels=pixels, _digest=digest)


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
        Material("#6f8c45", mottle=0.45),
        Material("#4c6d3a", height=(0.14, 0.5), slope=(11, 90), mottle=0.55),
        Material("#8b8b5c", height=(0.56, _HIGH), mottle=0.45),
        Material("#cdbb8e", height=(_LOW, 0.018), mottle=0.15),
        Material("#79746c", slope=(40, 90), mottle=0.55, strata=0.35),
        Material("#eef1f5", height=(0.8, _HIGH), slope=(0, 48), mottle=0.14),
    ),
    "alpine": (
        Material("#6a8848", mottle=0.45),
        Material("#41603b", height=(0.06, 0.3), slope=(14, 90), mottle=0.6),
        Material("#86856b", height=(0.37, _HIGH), mottle=0.45),
        Material("#a39c88", height=(_LOW, 0.008), mottle=0.3),
        Material("#696a6c", slope=(44, 90), mottle=0.6, strata=0.3),
        Material("#eef2f8", height=(0.52, _HIGH), slope=(0, 51), mottle=0.14),
    ),
    "tropical": (
        Material("#6c9542", mottle=0.45),
        Material("#406e36", height=(0.1, _HIGH), slope=(7, 90), mottle=0.6),
        Material("#728649", height=(0.66, _HIGH), mottle=0.5),
        Material("#e6d5a4", height=(_LOW, 0.03), mottle=0.12),
        Material("#746c60", slope=(47, 90), mottle=0.6, strata=0.3),
    ),
    "meadow": (
        Material("#7d9a4b", mottle=0.45),
        Material("#55773c", height=(_LOW, 0.7), slope=(13, 90), mottle=0.55),
        Material("#a0a35c", height=(0.62, _HIGH), slope=(0, 14), mottle=0.4),
        Material("#bfb088", height=(_LOW, 0.015), mottle=0.2),
        Material("#857c6d", slope=(38, 90), mottle=0.5, strata=0.3),
    ),
    "desert": (
        Material("#c7a87e", mottle=0.3),
        Material("#868a56", height=(_LOW, 0.05), slope=(0, 14), mottle=0.6),
        Material("#ad8560", slope=(17, 90), mottle=0.4, strata=0.3),
        Material("#9c684b", slope=(36, 90), mottle=0.35, strata=0.9),
    ),
    "arctic": (
        Material("#e8eef5", mottle=0.14),
        Material("#7e7f78", height=(_LOW, 0.02), mottle=0.4),
        Material("#b4cbdb", slope=(30, 90), mottle=0.2),
        Material("#53565c", slope=(39, 90), mottle=0.6, strata=0.4),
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


def scale(grid: Grid, water_level: float | None) -> Pair:
    """The world heights that a material's `height` calls 0 and 1, unless a Look gives its own.

    For a World, `grid` is its reference area, so that they are the same everywhere.
    """
    (low, high), least = grid.height_range, LEAST_RELIEF * max(grid.extent)
    if water_level is not None and water_level > low:
        low = water_level
    elif high - low < least:
        low -= 0.002 * max(grid.extent)  # or level land would be all beach
    return low, max(high, low + least, low + (_middle(grid) - low) / HIGHEST_MIDDLE)


def span(grid: Grid, look: "Look | Style") -> Pair:
    """The look's `height_range`, or else `scale`. The two heights always differ."""
    low, high = scale(grid, look.water_level)
    zero, one = look.height_range or (low, high)
    return zero, one if one > zero else zero + high - low


@dataclass
class HeldScale:
    """`scale` as it was when first asked for. A palette's plants keep to it as the land is dug."""

    water_level: float | None = None
    heights: Pair | None = None

    def get(self, grid: Grid, water_level: float | None, *, anew: bool = False) -> Pair:
        if anew or self.heights is None or water_level != self.water_level:
            self.water_level, self.heights = water_level, scale(grid, water_level)
        return self.heights


_middles = WeakKeyDictionary[Grid, tuple[bytes, float]]()


def _middle(grid: Grid) -> float:
    """About the median height. Every frame asks for it, and it seldom changes."""
    bounds = next(level for level in grid.pyramid if level[0].size <= 1024)
    state, known = bounds.tobytes(), _middles.get(grid)
    if known is None or known[0] != state:
        known = _middles[grid] = state, float(np.median(bounds.mean(0)))
    return known[1]


class Table:
    """A palette, worked out for every height and steepness: `sqrt(1 - normal.y)`.

    `weights[material, row, column]` sum to 1. The columns cover all the heights at which anything
    changes, so a look-up beyond either end may take the last.
    """

    COLUMNS, ROWS = 1024, 128  # as in materials.glsl

    def __init__(self, layers: Sequence[Material]) -> None:
        marks = [0, 1, *(end for m in layers for end in m.height if abs(end) <= checks.MAX_LENGTH)]
        reach = max(marks) - min(marks)
        first, step = min(marks) - 0.05 * reach, 1.1 * reach / self.COLUMNS
        self.layers = layers
        self.to_column = 1 / step, -first / step
        share = first + step * (np.arange(self.COLUMNS) + 0.5)
        slope = np.degrees(np.arccos(1 - ((np.arange(self.ROWS)[:, None] + 0.5) / self.ROWS) ** 2))
        blur = 0.035 * np.clip(4 * share, 0.1, 1) * max(1, reach / 8)  # sharpest at the shore
        self.weights = np.zeros((len(layers), self.ROWS, self.COLUMNS), np.float32)
        self.weights[0] = 1
        for i, layer in enumerate(layers[1:], 1):
            (bottom, top), (least, most) = layer.height, layer.slope
            least, most = least if least > 0 else -math.inf, most if most < 90 else math.inf
            by_height = smoothstep(np.minimum(share - bottom, top - share) / blur + 0.5)
            by_slope = smoothstep(np.minimum(slope - least, most - slope) / 8 + 0.5)
            self.weights[i] = by_height * by_slope
            self.weights[:i] *= 1 - self.weights[i]

    @cached_property
    def tints(self) -> Heights:
        """The colour from afar for each entry."""
        return self.blend([layer._average for layer in self.layers])

    def find(
        self, heights: NDArray[Any], upward: NDArray[Any], span: Pair
    ) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The rows and columns for ground with these heights, and this y in its normals."""
        (zero, one), (stretch, shift) = span, self.to_column
        columns = ((heights - zero) / (one - zero) * stretch + shift).clip(0, self.COLUMNS - 1)
        rows = (np.sqrt(1 - upward) * self.ROWS).clip(0, self.ROWS - 1)
        return rows.astype(np.intp), columns.astype(np.intp)

    def blend(self, values: ArrayLike) -> Heights:
        """`values[material, n]` mixed for each entry, as [row, column, n]."""
        return np.tensordot(self.weights, np.asarray(values, np.float32), (0, 0))


@lru_cache(maxsize=2)
def table(layers: tuple[Material, ...]) -> Table:
    return Table(layers)
