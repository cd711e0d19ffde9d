"""A rule for where things grow."""

import math
import os
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import checks, hashing
from ..checks import Doubles, Pair
from ..formats import reading, surfaces
from ..land import srgb, triangles
from ..land.ground import Ground
from ..land.landscape import Landscape, surface_of
from ..land.source import HeightSource
from ..land.srgb import Color
from ..rect import Rect
from . import appearance, placement, presets
from .clumps import Clumping
from .model import Model
from .part import Floats, Pixels

if TYPE_CHECKING:
    import pygame

PAINTED = 0.5  # paint that covers this much of the ground clears it
MAX_CELLS = 20_000_000  # squares of `spacing` in the area that `points` is asked for
MAX_CROWDING = 100  # size / spacing
CELLS_AT_ONCE = 1 << 16
SIZE_SPREAD = (0.7, 1.25)  # by default, as shares of the shape's own height
SPRITE_HEIGHT = 2.0
SPACINGS_TO_A_WOOD = 24


class Candidates(NamedTuple):
    """Where things would stand if all land suited them, and how each looks."""

    x: Doubles
    z: Doubles
    size: Floats
    heading: Floats
    shade: Floats  # 0 to 1, dark to light
    rank: Floats  # uniform from 0 to 1: the higher go first as things thin with distance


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
        shape = self._preset or appearance.fingerprint(self._shape)
        return shape, *(getattr(self, name) for name in RULES)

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
        from . import flora  # which is made of Foliage

        return list(flora.suited(name, land, water_level))

    def points(self, land: Ground, area: ArrayLike | None = None) -> Doubles:
        """(n, 3): where they stand in `area`, which is (west, north, width, depth) or a Rect.

        As in a Rect, the east and south edges are left out. With no area, it is the whole map. On
        a Level, those that water, paint or a hole has cleared are left out.
        """
        landscape, style = surface_of("land", land)
        west, north, east, south = self._bounds(landscape.land, area).sides
        found = [np.empty((0, 3))]
        columns = min(max(0.0, east - west) / self.spacing + 2, math.isqrt(CELLS_AT_ONCE))
        for top, bottom in _runs(north, south, self.spacing * CELLS_AT_ONCE / columns):
            for left, right in _runs(west, east, self.spacing * columns):
                x, z, *_ = self._candidates(left, top, right, bottom)
                found.append(self._standing(landscape, style.water_level, x, z))
        return np.concatenate(found)

    def _bounds(self, land: HeightSource, area: object) -> Rect:
        """The part of `area` that is on the land."""
        if land.endless and area is None:
            raise ValueError("a World has no end, so give an area: (west, north, width, depth)")
        low, high = np.reshape(land.bounds.sides, (2, 2)) * (math.inf if land.endless else 1)
        if area is not None:
            corner, size = np.reshape(checks.area("area", area), (2, 2))
            low, high = np.maximum(low, corner), np.minimum(high, corner + size)
        cells = np.prod(np.maximum(high - low, 0) / self.spacing + 1)
        if cells > MAX_CELLS:
            raise ValueError(
                f"a spacing of {self.spacing:g} means up to {placement.DENSITY * cells:,.0f} "
                "points in that area, which is too many: ask for a smaller area, or widen spacing"
            )
        if np.abs([low, high]).max() > placement.MAX_CELL * self.spacing:
            reach = placement.MAX_CELL * self.spacing
            raise ValueError(f"with this spacing, the area must be within {reach:.3g} of zero")
        return Rect(*low.tolist(), *high.tolist())

    def _standing(
        self, landscape: Landscape, water_level: float | None, x: Doubles, z: Doubles
    ) -> Doubles:
        """The rule that the vertex shader also applies to each candidate."""
        y, slope = (
            triangles.heights_at(landscape.land, x, z),
            triangles.slopes_at(landscape.land, x, z),
        )
        fits = (y >= self.height[0]) & (y <= self.height[1])
        fits &= (slope >= self.slope[0]) & (slope <= self.slope[1])
        fits &= (landscape.paint.coverage(x, z) < PAINTED) & ~landscape.holes.at(x, z)
        if water_level is not None:
            fits &= y >= water_level
        return np.stack([x, y, z], axis=1)[fits]

    def _candidates(
        self, west: float, north: float, east: float, south: float, share: float = 1.0
    ) -> Candidates:
        """Those with west <= x < east, north <= z < south and a rank below `share`."""
        # The name counts, so that two kinds of tree with one seed do not grow on the same spots.
        key = hashing.key(f"{self.seed}/foliage/{self._preset}")
        x, z, bits = placement.points(key, self.spacing, west, north, east, south)
        if share < 1:
            ranked = hashing.quarter(bits, 0) < share
            x, z, bits = x[ranked], z[ranked], bits[ranked]
        chance, drift = self._clumping.sample(x, z)
        grows = np.flatnonzero(hashing.quarter(bits, 1) < chance)
        bits, (low, high) = bits[grows], self.size
        vigor = hashing.quarter(bits, 2) * (0.6 + 0.4 * chance[grows])  # smaller at a wood's edge
        looks = (
            low + (high - low) * vigor,
            360 * hashing.quarter(bits, 3),
            (0.2 + 0.6 * hashing.quarter(hashing.branch(bits, 0), 0) + 0.6 * drift[grows]).clip(
                0, 1
            ),
            hashing.quarter(bits, 0),
        )
        return Candidates(x[grows], z[grows], *(each.astype(np.float32) for each in looks))

    @property
    def _preset(self) -> str:
        return self.shape if isinstance(self.shape, str) else ""

    @property
    def _align(self) -> bool:
        """Whether they tilt with the ground."""
        return self._preset in presets.LYING

    @property
    def _is_cover(self) -> bool:
        """Whether they are grass or flowers, too slight to cast shadows."""
        return bool(self._preset) and presets.PRESETS[self._preset].sway == presets.BLADE

    @property
    def _clumping(self) -> Clumping:
        return Clumping(self.clump, self.clump_size, self.seed)

    @cached_property
    def _color(self) -> Doubles:
        """Linear RGB, as seen from afar."""
        return appearance.mean_color(self._shape) * srgb.linear(self.tint)

    @cached_property
    def _cover(self) -> float:
        """The share of the ground that they hide from above, in the thick of a wood."""
        width, height = appearance.proportions(self._shape)
        crown = sum(self.size) / 2 * width / height / self.spacing
        return 1 - math.exp(-placement.DENSITY * math.pi / 4 * crown**2)


_DERIVED = "_shape", "_value", "_color", "_cover"
RULES = [each.name for each in fields(Foliage) if each.kw_only and each.init]


# A palette's set is made anew whenever the land's range changes, as it does with every filter.
_grown = lru_cache(maxsize=64)(Model.preset)


def _drawable(shape: object, seed: int) -> Model | Pixels:
    if isinstance(shape, Model):
        return shape
    if isinstance(shape, str | os.PathLike) and os.path.splitext(shape)[1]:
        raise TypeError(f"shape is a file's name: give Model.load or pygame.image.load of {shape}")
    if isinstance(shape, str):
        return _grown(shape, seed)
    if surfaces.is_surface(shape):
        return reading.rgba(shape)
    if isinstance(shape, np.ndarray) and shape.dtype == np.uint8 and shape.shape[2:] == (4,):
        checks.whole("the number of a sprite's pixels", shape.size // 4, 1)
        return shape.copy()  # a Surface that has been through a file
    raise TypeError(f"shape must be a Model, a Surface or a preset's name, not {shape!r}")


def _positive_or(name: str, value: object, default: float) -> float:
    return default if value is None else checks.positive(name, value)


def _runs(start: float, end: float, step: float) -> list[Pair]:
    edges = [start + step * i for i in range(math.ceil((end - start) / step))]
    return list(zip(edges, [*edges[1:], end], strict=False))
