"""A Foliage as the rest of the package works with it: where its plants stand, and how they look."""

import hashlib
import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import hashing
from ..checks import Doubles, Pair
from ..land import srgb, triangles
from ..land.landscape import Landscape
from ..land.layers import flags
from ..land.layers.flags import Flags
from ..land.queries import wetness
from ..land.srgb import Color
from ..rect import Rect
from ..tiles import EMPTY
from . import anatomy, appearance, placement, presets
from .clumps import Clumping
from .habitat import Habitat
from .model import Model
from .part import Floats, Pixels

PAINTED = 0.5  # paint that covers this much of the ground clears it
CELLS_AT_ONCE = 1 << 16  # squares of `spacing` whose candidates are made together
BLOCK_SPACINGS = 32  # the side of a square whose candidates are kept for the next question
FEW_BLOCKS = 9  # an area that touches more bypasses that cache, which it would only flush
PLOT = 0.7  # the side, in spacings, of a square that is too small to hold two plants


class Candidates(NamedTuple):
    """Where plants would stand if all land suited them, and how each looks."""

    x: Doubles
    z: Doubles
    size: Floats
    heading: Floats
    shade: Floats  # 0 to 1, dark to light
    rank: Floats  # uniform from 0 to 1: the higher go first as plants thin with distance

    def chosen(self, which: NDArray[np.bool_]) -> "Candidates":
        indices = which.nonzero()[0]
        return Candidates._make([column[indices] for column in self])


_NO_CANDIDATES = Candidates._make([*np.empty((2, 0)), *np.empty((4, 0), np.float32)])


class Sowing(NamedTuple):
    """All that the candidates depend on."""

    key: int
    spacing: float
    size: Pair
    clumping: Clumping
    habitat: Habitat | None = None

    def candidates(self, area: Rect) -> Candidates:
        """Those in an area of the world, less its east and south edges."""
        if self.habitat is not None and not self.habitat.touches(area):
            return _NO_CANDIDATES
        x, z, bits = placement.points(self.key, self.spacing, *area.sides)
        chance, drift = self.clumping.sample(x, z)
        grows = np.flatnonzero(hashing.quarter(bits, 1) < chance)
        if self.habitat is not None:
            dice = hashing.quarter(hashing.branch(bits[grows], 0), 1)
            grows = grows[self.habitat.holds(x[grows], z[grows], dice)]
        bits, (low, high) = bits[grows], self.size
        vigor = hashing.quarter(bits, 2) * (0.6 + 0.4 * chance[grows])  # smaller at a wood's edge
        shade = 0.2 + 0.6 * hashing.quarter(hashing.branch(bits, 0), 0) + 0.6 * drift[grows]
        heading, rank = 360 * hashing.quarter(bits, 3), hashing.quarter(bits, 0)
        looks = low + (high - low) * vigor, heading, shade.clip(0, 1), rank
        return Candidates(x[grows], z[grows], *(each.astype(np.float32) for each in looks))

    def in_parts(self, area: Rect) -> Iterator[Candidates]:
        """`candidates`, a part at a time, so that a wide area takes little memory."""
        columns = min(max(0.0, area.width) / self.spacing + 2, math.isqrt(CELLS_AT_ONCE))
        for top, bottom in _runs(area.top, area.bottom, self.spacing * CELLS_AT_ONCE / columns):
            for left, right in _runs(area.left, area.right, self.spacing * columns):
                yield self.candidates(Rect(left, top, right, bottom))

    def nearby(self, area: Rect) -> Iterator[Candidates]:
        """`in_parts`, for a game that asks about nearly the same small area in every frame."""
        side, (west, north, east, south) = BLOCK_SPACINGS * self.spacing, area.sides
        left, top, right, bottom = (math.floor(edge / side) for edge in area.sides)
        blocks = Rect(left, top, right + 1, bottom + 1)
        if blocks.area > FEW_BLOCKS:
            yield from self.in_parts(area)
            return
        for key in blocks.points():
            x, z, *_ = found = _block(self, *key)
            yield found.chosen((x >= west) & (x < east) & (z >= north) & (z < south))


@dataclass(frozen=True, eq=False)
class Species:
    """The fields mean what a Foliage's do."""

    shape: Model | Pixels
    preset: str  # the name of the shape, or ""
    spacing: float
    height: Pair
    slope: Pair
    size: Pair
    clump: float
    clump_size: float
    tint: Color
    seed: int
    habitat: Habitat | None = None  # with none, it grows all over the land

    @cached_property
    def sowing(self) -> Sowing:
        # The name counts, so that two kinds of tree with one seed do not grow on the same spots.
        key = hashing.key(f"{self.seed}/foliage/{self.preset}")
        clumping = Clumping(self.clump, self.clump_size, self.seed)
        return Sowing(key, self.spacing, self.size, clumping, self.habitat)

    @cached_property
    def fingerprint(self) -> str | bytes:
        """Equal for shapes that draw the same."""
        return self.preset or appearance.fingerprint(self.shape)

    @property
    def shape_key(self) -> Hashable:
        """Equal for two species that look the same. A preset has another shape for each seed."""
        return self.fingerprint, self.seed if self.preset else None

    @cached_property
    def name(self) -> str:
        """What a level knows its removed plants by. Files hold it, so it must never change.

        It leaves out all that moves no plant, so a felled tree stays gone when its kind is tinted.
        """
        shape = self.shape.vertices.astype("<f4") if isinstance(self.shape, Model) else self.shape
        outline = self.preset or hashlib.sha256(shape.tobytes()).hexdigest()
        return hashlib.sha256(f"{outline}/{self.seed}/{self.spacing!r}".encode()).hexdigest()[:16]

    @property
    def tilts(self) -> bool:
        """Whether they lie at the slope of the ground."""
        return self.preset in presets.LYING

    @property
    def is_cover(self) -> bool:
        """Whether they are grass or flowers, too slight to cast shadows."""
        return bool(self.preset) and presets.PRESETS[self.preset].sway == presets.BLADE

    @cached_property
    def girth(self) -> float:
        """The radius of what would stop a walker, for each unit of a plant's height."""
        if self.preset in presets.YIELDING:
            return 0.0
        return anatomy.solid_radius(self.shape) / appearance.proportions(self.shape)[1]

    @cached_property
    def color(self) -> Doubles:
        """Linear RGB, as seen from afar."""
        return appearance.mean_color(self.shape) * srgb.linear(self.tint)

    @cached_property
    def coverage(self) -> float:
        """The share of the ground that they hide from above, in the thick of a wood."""
        width, height = appearance.proportions(self.shape)
        crown = sum(self.size) / 2 * width / height / self.spacing
        return 1 - math.exp(-placement.DENSITY * math.pi / 4 * crown**2)

    def may_be_within(self, x: float, z: float, radius: float) -> bool:
        """False if all of its region lies further from a place than that."""
        return self.habitat is None or self.habitat.is_within(x, z, radius)

    def removed(self, landscape: Landscape) -> Flags:
        """A flag for each plot: see `plots`."""
        return landscape.removed.get(self.name, EMPTY) if landscape.removed else EMPTY

    def plots(self, places: Doubles) -> Doubles:
        """Along either axis: which squares of PLOT spacings these places are in."""
        return np.floor(places / (PLOT * self.spacing))

    def spared(self, found: Candidates, removed: Flags) -> Candidates:
        """Less those that a game has removed."""
        if not removed:
            return found
        return found.chosen(~flags.at(removed, self.plots(found.x), self.plots(found.z)))

    def suits(self, heights: Doubles, slopes: Doubles) -> NDArray[np.bool_]:
        (low, high), (gentlest, steepest) = self.height, self.slope
        return (heights >= low) & (heights <= high) & (slopes >= gentlest) & (slopes <= steepest)


class Soil(NamedTuple):
    """What decides whether a plant stands at each of some places.

    shaders/props/plant.glsl applies the same rules to each candidate that it draws.
    """

    heights: Doubles
    slopes: Doubles
    is_open: NDArray[np.bool_]  # neither painted, cut out, under water nor on a beach

    @classmethod
    def at(cls, landscape: Landscape, water_level: float | None, x: Doubles, z: Doubles) -> "Soil":
        heights, slopes = triangles.heights_and_slopes(landscape.land, x, z)
        is_open = heights >= (-math.inf if water_level is None else water_level)
        if landscape.water is not None:
            is_open &= ~wetness.on_beach(landscape.land, x, z)
        if landscape.paint:
            is_open &= landscape.paint.coverage(x, z) < PAINTED
        if landscape.holes:
            is_open &= ~landscape.holes.at(x, z)
        return cls(heights, slopes, is_open)


@lru_cache(maxsize=256)
def _block(sowing: Sowing, column: int, row: int) -> Candidates:
    side = BLOCK_SPACINGS * sowing.spacing
    return sowing.candidates(Rect(column, row, column + 1, row + 1).scaled(side))


def _runs(start: float, end: float, step: float) -> list[Pair]:
    edges = [start + step * i for i in range(math.ceil((end - start) / step))]
    return list(zip(edges, [*edges[1:], end], strict=False))
