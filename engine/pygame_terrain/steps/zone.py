"""A share of the land, chosen by a generator: the mask that a Where and a Biome can share.

A zone is worked out on a coarse lattice, as a ramp: a number that passes from 0 to 1 across its
edge. A map stretches one lattice from corner to corner, and a World has an endless one.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from .. import checks
from ..checks import Heights, Progress
from ..endless import fields
from ..endless.cache import CACHE
from ..endless.stages import Flat, Stage, survey_level
from ..rect import Rect
from . import running
from .protocol import Step, Streams

MAP_CELLS = 256  # of the lattice, along a map's longer side
CELLS_TO_A_SPAN = 32  # of a World's lattice, at most
EDGE = 0.45  # the edge's width, in standard deviations of the generator's heights
LEAST_EDGE_CELLS = 2  # a narrower edge would show the lattice
# A World's share is measured over this area, whose samples are SURVEY_STEP levels coarser than
# those of a reference area. That takes in a few hundred of the generator's broadest hills.
SURVEY, SURVEY_STEP = Rect(-64, -64, 64, 64), 3
PLATEAU = 0.02  # a height that this share of the land has exactly must not lie within the edge

Stacker: TypeAlias = Callable[[Stage, Sequence[Step], Streams], Stage]


@dataclass(frozen=True)
class Zone:
    """That `share` of the land, 0 to 1, where `generator` is highest, with a soft edge.

    It depends only on these arguments, the land's span and the place, and not on the land's seed or
    heights. So as the `mask` of both a Where and a Biome, it puts the dunes where the desert is.
    """

    generator: Step
    _: KW_ONLY
    share: float = 0.5
    seed: int = 0

    def __post_init__(self) -> None:
        running.check([self.generator], self.seed)
        if running.is_built_in(self.generator) and type(self.generator).__name__ == "Tiles":
            raise TypeError("a Zone cannot follow Tiles: give a generator such as Noise()")
        checks.settle(self, share=checks.number("share", self.share, 0, 1), seed=int(self.seed))

    def __hash__(self) -> int:
        return hash((type(self.generator), self.share, self.seed))  # a game's step may have no hash


class _Edge(NamedTuple):
    """The generator's height in the middle of a zone's edge, and how much it rises across that."""

    middle: float
    rise: float

    @classmethod
    def of(cls, zone: Zone, heights: Heights, cells_apart: int) -> "_Edge":
        """From samples that stand for all the land, and lie that many lattice cells apart."""
        if heights.min() == heights.max():
            raise ValueError(
                f"a Zone lies where its generator is highest, and {type(zone.generator).__name__} "
                "leaves level land level: give a generator such as Noise(frequency=0.5)"
            )
        if zone.share in (0, 1):
            return cls(-math.inf if zone.share else math.inf, 1.0)
        values = heights.astype(float)
        slope = max(float(np.abs(np.diff(values, axis=axis)).mean()) for axis in (0, 1))
        rise = max(EDGE * float(values.std()), LEAST_EDGE_CELLS * slope / cells_apart)
        middle = float(np.quantile(values, 1 - zone.share))
        if (level := float(np.mean(values == middle))) > PLATEAU:
            is_inside = float(np.mean(values > middle)) + level / 2 < zone.share
            middle += -rise / 2 if is_inside else rise / 2
        return cls(middle, rise)

    def ramp(self, heights: Heights) -> Heights:
        return np.asarray(
            ((heights.astype(float) - self.middle) / self.rise + 0.5).clip(0, 1), "f4"
        )


def map_lattice(size: tuple[int, int]) -> tuple[int, int]:
    """The shape of the lattice for a map of (width, depth) samples."""
    width, depth = (max(round((side - 1) / (max(size) - 1) * MAP_CELLS), 1) + 1 for side in size)
    return depth, width


@lru_cache(maxsize=16)
def map_ramp(zone: Zone, shape: tuple[int, int]) -> Heights:
    """The ramp on a map's lattice of this shape. Do not change it."""
    heights, _ = running.run(np.zeros(shape, "f4"), [zone.generator], _streams(zone), (1.0, 1.0))
    return _Edge.of(zone, heights, 1).ramp(heights)


def world_level(span: int) -> int:
    """The level whose samples are a World's lattice."""
    return max(math.ceil(math.log2(span / CELLS_TO_A_SPAN)), 0)


class EndlessRamp(Stage):
    """The ramp on a World, as if it were heights. `stack` turns the generator into stages."""

    def __init__(self, zone: Zone, span: int, stack: Stacker) -> None:
        level_land = Flat(span, (1.0, 1.0))
        self._zone, self._level = zone, world_level(span)
        self._generated = stack(level_land, [zone.generator], _streams(zone))
        super().__init__(level_land, "zone", self._generated.key, zone.share)
        self.breadth = self._generated.breadth

    def read(self, region: Rect, progress: Progress) -> Heights:
        def measure() -> Heights:
            level = max(survey_level(self.breadth) + SURVEY_STEP, self._level)
            heights = self._generated.read(SURVEY._replace(level=level), progress)
            return np.array(_Edge.of(self._zone, heights, 1 << level - self._level))

        edge = _Edge(*CACHE.get((self.key, "edge"), measure, progress).tolist())
        return edge.ramp(self._heights(region, progress))

    def _heights(self, region: Rect, progress: Progress) -> Heights:
        """Between the lattice's samples they follow cubics, so that a Where makes no creases."""
        if region.level >= self._level:
            return self._generated.read(region, progress)
        return fields.doubled(self._heights(fields.parent(region), progress), region)


def _streams(zone: Zone) -> Streams:
    return Streams(f"{zone.seed}/Zone")
