"""A rule for where things grow."""

import math
import os
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Doubles, Pair
from ..formats import surfaces
from ..land import srgb
from ..land.ground import Ground
from ..land.landscape import Landscape, surface_of
from ..land.source import HeightSource
from ..land.srgb import Color
from ..land.style import Style
from ..rect import Rect
from . import appearance, flora, placement
from .habitat import Habitat
from .model import Model
from .part import Pixels
from .species import Soil, Species

if TYPE_CHECKING:
    import pygame

    from ..land import borders

MAX_CELLS = 20_000_000  # squares of `spacing` in the area that `points` is asked for
MAX_CROWDING = 100  # size / spacing
SIZE_SPREAD = (0.7, 1.25)  # by default, as shares of the shape's own height
SPRITE_HEIGHT = 2.0
SPACINGS_TO_A_WOOD = 24


@dataclass(frozen=True, eq=False)
class Foliage:
    """Copies of `shape`, a Model, a Surface or a preset's name, wherever the land suits them.

    No two are closer than `spacing`. `height` (world units) and `slope` (degrees) are the (low,
    high) ranges of the ground that they grow on. `size` is their height, or a range of heights.
    `clump` runs from 0, an even spread, to 1, woods about `clump_size` across with bare ground
    between. Foliage of one `seed` and `clump_size` shares its woods.
    """

    shape: "Model | pygame.Surface | str"
    _: KW_ONLY
    spacing: float = None  # type: ignore[assignment]  # by default, as wide as the shape
    height: Pair = (-math.inf, math.inf)
    slope: Pair = (0, 90)
    size: Pair = None  # type: ignore[assignment]  # by default, round the shape's own
    clump: float = 0.5
    clump_size: float = None  # type: ignore[assignment]  # by default, in step with the spacing
    tint: Color = "white"
    seed: int = 0
    _shape: Model | Pixels = field(init=False, repr=False)

    def __post_init__(self) -> None:
        seed = checks.whole("seed", self.seed)
        shape = _drawable(self.shape, seed)
        width, height = appearance.proportions(shape)
        if self.size is None:
            own = height if isinstance(shape, Model) else SPRITE_HEIGHT
            size = own * SIZE_SPREAD[0], own * SIZE_SPREAD[1]
        else:
            size = checks.span("size", checks.pair("size", self.size, checks.positive))
        spacing = _positive_or("spacing", self.spacing, size[1] * max(width / height, 0.25))
        if spacing < size[1] / MAX_CROWDING:
            raise ValueError(
                f"a spacing of {spacing:g} would pack billions of things {size[1]:.3g} high into "
                f"one view: make spacing at least {size[1] / MAX_CROWDING:.2g}, or size smaller"
            )
        checks.settle(
            self,
            _shape=shape,
            spacing=spacing,
            height=checks.span("height", self.height),
            slope=checks.span("slope", self.slope),
            size=size,
            clump=checks.number("clump", self.clump, 0, 1),
            clump_size=_positive_or("clump_size", self.clump_size, SPACINGS_TO_A_WOOD * spacing),
            tint=srgb.rgb("tint", self.tint),
            seed=seed,
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Foliage) and self._value == other._value

    def __hash__(self) -> int:
        return hash(self._value)

    @cached_property
    def _value(self) -> tuple[object, ...]:
        return self._species.fingerprint, *(getattr(self, name) for name in RULES)

    @cached_property
    def _species(self) -> Species:
        preset = self.shape if isinstance(self.shape, str) else ""
        return Species(self._shape, preset, **{name: getattr(self, name) for name in RULES})

    def __getstate__(self) -> dict[str, Any]:
        """What was given, with its pixels for a Surface, which cannot be pickled or copied."""
        shape = self._shape if surfaces.is_surface(self.shape) else self.shape
        given = {name: value for name, value in vars(self).items() if name not in _DERIVED}
        return {**given, "shape": shape}

    def __setstate__(self, state: dict[str, Any]) -> None:
        checks.settle(self, **state, _shape=_drawable(state["shape"], state["seed"]))

    @staticmethod
    def preset(name: str, land: Ground, *, water_level: float | None = None) -> "list[Foliage]":
        """The rules that `Look(foliage=name)` stands for on this land, to ask or to add to.

        On a Level they are those that grow there, and its Look gives the default `water_level`.
        """
        checks.choice("the preset's name", name, flora.SETS)
        landscape, style = surface_of("land", land)
        if water_level is not None:
            style = style._replace(water_level=checks.number("water_level", water_level))
        return list(growing(name, landscape, style.water_level, style.height_range))

    def points(self, land: Ground, area: ArrayLike | None = None) -> Doubles:
        """(n, 3): where they stand in `area`, which is (west, north, width, depth) or a Rect.

        As in a Rect, the east and south edges are left out. With no area, it is the whole map. On
        a Level, so are those that were removed, or that water, paint or a hole has cleared. One
        that the Look or one of its biomes has keeps to the regions that have it.
        """
        landscape, style = surface_of("land", land)
        species, found = self._species, [np.empty((0, 3))]
        homes = [each._species for each in in_regions(style, landscape) if as_given(each) == self]
        removed = species.removed(landscape)
        box = checked_area(self.spacing, landscape.land, area)
        sowings = dict.fromkeys(each.sowing for each in homes or [species])
        for part in (part for sowing in sowings for part in sowing.in_parts(box)):
            x, z, *_ = species.spared(part, removed)
            heights, slopes, is_open = Soil.at(landscape, style.water_level, x, z)
            found.append(
                np.stack([x, heights, z], axis=1)[is_open & species.suits(heights, slopes)]
            )
        return np.concatenate(found)


Planting: TypeAlias = str | Sequence[Foliage] | None  # as `Look.foliage` is
MAX_KINDS = 32
_DERIVED = "_shape", "_value", "_species"
RULES = [each.name for each in fields(Foliage) if each.kw_only and each.init]


# Cached, since a palette's set is made anew whenever a filter changes the land's range.
_grown = lru_cache(maxsize=64)(Model.preset)


def species_of(foliage: Foliage) -> Species:
    return foliage._species


def checked(name: str, value: object) -> Planting:
    """What `Look.foliage` keeps of a value that is assigned to it."""
    if value is None:
        return None
    if isinstance(value, str):
        return checks.choice(name, value, flora.SETS)
    kinds = (value,) if isinstance(value, Foliage) else value
    if not isinstance(kinds, Sequence) or not all(isinstance(each, Foliage) for each in kinds):
        raise TypeError(f"{name} must be a palette's name or a list of Foliage, not {value!r}")
    checks.whole(f"the number of Foliage in {name}", len(kinds), 0, MAX_KINDS)
    return tuple(kinds)


def growing(
    planting: Planting, landscape: Landscape, water_level: float | None, height_range: Pair | None
) -> tuple[Foliage, ...]:
    """The rules that a Look's foliage stands for on some land."""
    if not isinstance(planting, str):
        return tuple(planting or ())
    zero, one = height_range or landscape.plant_scale(water_level)
    return fitted(planting, zero, one, min(landscape.land.cell_size))


def in_regions(style: Style, landscape: Landscape) -> tuple[Foliage, ...]:
    """The rules of a Look and its biomes, each kept to its own region. Empty with no biomes."""
    if not style.regions:
        return ()
    from ..land import borders

    plantings = style.foliage, *(region.foliage for region in style.regions)
    sets = [growing(each, landscape, style.water_level, style.height_range) for each in plantings]
    return _confined(borders.of(style.regions, landscape.land), *map(_Same, sets))


def as_given(foliage: Foliage) -> Foliage:
    """The game's own Foliage, for one that `in_regions` made of it."""
    return foliage.given if isinstance(foliage, _Confined) else foliage


class _Confined(Foliage):
    """A Foliage that keeps to one region. A game never meets one."""

    given: Foliage

    def __init__(self, given: Foliage, habitat: Habitat) -> None:
        species = replace(given._species, habitat=habitat)
        vars(self).update(vars(given), given=given, _species=species)
        vars(self)["_value"] = *given._value, habitat


class _Same:
    """A key that goes by a tuple's identity, as hashing its rules in every frame would be slow."""

    def __init__(self, kinds: tuple[Foliage, ...]) -> None:
        self.kinds = kinds

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self.kinds is other.kinds

    def __hash__(self) -> int:
        return id(self.kinds)


@lru_cache(maxsize=4)
def _confined(found: "borders.Borders", *sets: _Same) -> tuple[Foliage, ...]:
    return tuple(
        _Confined(kind, Habitat(found, region))
        for region, each in enumerate(sets)
        for kind in each.kinds
    )


@lru_cache(maxsize=16)
def fitted(name: str, zero: float, one: float, cell: float) -> tuple[Foliage, ...]:
    """A named set, for land with this cell size whose palette runs from `zero` to `one`."""
    return tuple(Foliage(**rule) for rule in flora.rules(name, zero, one, cell))


def checked_area(spacing: float, land: HeightSource, area: object, most: int = MAX_CELLS) -> Rect:
    """The part of a game's `area` that is on the land, if plants can be listed for so much."""
    if land.endless and area is None:
        raise ValueError("a World has no end, so give an area: (west, north, width, depth)")
    box = land.bounds if area is None else Rect.sized(*checks.area("area", area))
    box = box if land.endless else box.overlap(land.bounds)
    if (cells := (box.width / spacing + 1) * (box.depth / spacing + 1)) > most:
        raise ValueError(
            f"a spacing of {spacing:g} means up to {placement.DENSITY * cells:,.0f} "
            "points in that area, which is too many: ask for a smaller area, or widen spacing"
        )
    if max(map(abs, box.sides)) > (limit := placement.MAX_CELL * spacing):
        raise ValueError(f"with this spacing, the area must be within {limit:.3g} of zero")
    return box


def _drawable(shape: object, seed: int) -> Model | Pixels:
    if isinstance(shape, Model):
        return shape
    if isinstance(shape, str | os.PathLike) and os.path.splitext(shape)[1]:
        raise TypeError(f"shape is a file's name: give Model.load or pygame.image.load of {shape}")
    if isinstance(shape, str):
        return _grown(shape, seed)
    if surfaces.is_surface(shape):
        from ..formats import reading

        return reading.rgba(shape)
    if isinstance(shape, np.ndarray) and shape.dtype == np.uint8 and shape.shape[2:] == (4,):
        checks.whole("the number of a sprite's pixels", shape.size // 4, 1)
        return shape.copy()  # a Surface that has been through a file
    raise TypeError(f"shape must be a Model, a Surface or a preset's name, not {shape!r}")


def _positive_or(name: str, value: object, default: float) -> float:
    return default if value is None else checks.positive(name, value)
