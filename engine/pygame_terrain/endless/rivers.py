"""A World's rivers and lakes, and the stage that keeps later steps clear of them.

Water is routed on nodes, which are the samples of one far level. Hollows are filled in fixed tiles,
and a river is followed only so far upstream, so each node depends on a bounded part of the land.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .. import hashing, parallel
from ..checks import Heights, Progress
from ..filtering.passes import Pass
from ..filtering.plans import blended
from ..rect import Rect
from ..water import carving, filling, layer, network, routing, shores
from ..water.layer import CHANNELS, RIVER, SURFACE, Water
from ..water.network import Network, Options
from .cache import CACHE
from .fields import doubled, parent
from .smoothing import Blurred
from .stages import Branch, Stage, run, survey_level

BLOCK, SHIFT = 192, -32  # samples along the side of what is carved at a time, and where one starts
LEAST_LEVEL = 2  # of the nodes
SPARSENESS = (
    0.4  # of a map's springs for the same area, since no border cuts a World's rivers short
)
TILE = 96  # nodes along the side of a square that is filled, with its border open
# Each filling starts from the one before, with its tiles moved by these halves of a tile. So a
# hollow that one cuts in two lies whole in another.
PHASES = (0, 0), (1, 0), (1, 1), (0, 1)
REACH = 32  # nodes that a river is followed upstream, or across a filled hollow
# In nodes. With this shift, a block and its margin take three tiles each way, and not four.
NETWORK_BLOCK, NETWORK_SHIFT = 96, -24
WANDER = 0.35  # of the spacing: the most that a node is moved at random

Maker = Callable[[Rect, Progress], Heights]


class Carved(Stage):
    """The land below, with rivers. `options` is given the nodes' spacing and the land's relief."""

    def __init__(
        self, below: Stage, options: Callable[[int, float], Options], *identity: object
    ) -> None:
        super().__init__(below, *identity, nested=True)
        self._source, self._options_for, self.below = below, options, None
        # Erosion is worked out at the survey's level and finer ones, and would take a minute for
        # all the land that a river depends on.
        self._level = max(survey_level(below.span) + (below.nesting > 0), LEAST_LEVEL)
        # This may be one level more, which shows lakes alone. The first frame waits for the level
        # beyond it, whose water would take seconds, and which a finer one covers soon after.
        self._furthest = max(survey_level(below.span) + 1, self._level)
        self.water = Water(source=self._water, sea=options(1, 1).sea_level)

    def reference(self, progress: Progress) -> tuple[Rect, Heights]:
        """Rivers hardly change the range of heights, so a survey need not wait for them."""
        return self._source.reference(progress)

    def shape(self, heights: Heights, region: Rect, progress: Progress) -> Heights:
        if region.level > self._level or not self._options(progress).cut:
            return self._source.read(region, progress)
        for part, block in self._blocks(region, progress):
            heights[part.within(region)] = block[0]
        return heights

    def _water(self, region: Rect, progress: Progress) -> Heights:
        water, options = layer.dry(region.shape), self._options(progress)
        if region.level > self._furthest or not options.cut:
            return water
        if region.level > self._level:
            step = 1 << region.level - self._level
            nodes = Rect(*region.scaled(step).sides)
            land, filled = (
                self._filled(n, nodes, progress)[::step, ::step] for n in (0, len(PHASES))
            )
            brim, land = (
                filled - np.float32(options.cut),
                np.maximum(land, self._source.read(region, progress)),
            )
            np.copyto(water[SURFACE], brim, where=(land < brim) & (brim > options.sea_level))
            return water
        for part, block in self._blocks(region, progress):
            if len(block) > 1:
                water[:RIVER, *part.within(region)] = block[1:]
        np.copyto(water[RIVER], water[SURFACE], where=water[layer.CURRENT].any(axis=0))
        return water

    def _options(self, progress: Progress) -> Options:
        low, high = self._source.height_range(progress)
        # Real land is surveyed over many spans. Within one, it has less relief for rivers to cut.
        share = math.sqrt(self.span / self.breadth) if self.real_area else 1
        options = self._options_for(1 << self._level, share * (high - low))
        return options._replace(density=SPARSENESS * options.density)

    def _blocks(self, region: Rect, progress: Progress) -> list[tuple[Rect, Heights]]:
        blocks = region.blocks(BLOCK if region.level < 2 else BLOCK // 2, SHIFT)
        return self._cached("carved", self._carve, region, blocks, progress)

    def _carve(self, block: Rect, progress: Progress) -> Heights:
        """The heights, and after them the surface and the current, unless the block is dry."""
        around, options = block.padded(carving.MARGIN), self._options(progress)
        nodes = carving.nodes_for(around, options)
        blocks = nodes.blocks(NETWORK_BLOCK, NETWORK_SHIFT)
        near = Network(
            *_joined(nodes, self._cached("network", self._network, nodes, blocks, progress))
        )
        # Not through the cache, where its margin would call for nine of the World's blocks.
        heights = run(list(self._source.downwards()), None, around, progress)
        if self._source.nesting and block.level < self._level:
            heights += self._restored(around, near, nodes, progress)
        water = carving.carved(heights, around, near, nodes, options)
        inner = block.within(around)
        channels = 0 if np.isnan(water[SURFACE][inner]).all() else CHANNELS - 1
        return np.concatenate([heights[None, *inner], water[:channels, *inner]])

    def _restored(self, region: Rect, near: Network, nodes: Rect, progress: Progress) -> Heights:
        """What to add to eroded land, to bring each wet node back to its own height.

        Or else a river would run on a bank across a valley, and a lake would need a dam. The
        gullies, which are finer than the nodes, stay.
        """
        if region.level < self._level:
            return doubled(self._restored(parent(region), near, nodes, progress), region)
        some = Rect(*region.sides)
        land = self._filled(0, some, progress)
        eroded = self._source.read(some.scaled(2)._replace(level=self._level - 1), progress)
        is_wet = shores.widest(near.radius > 0) | (near.lake == near.lake)
        is_wet = is_wet[some.within(nodes)] | (land < self._options(progress).sea_level)
        return np.asarray((land - eroded[::2, ::2]) * is_wet)

    def _network(self, block: Rect, progress: Progress) -> Heights:
        nodes, options = block.padded(2 * REACH + 3), self._options(progress)
        filled, land = (self._filled(phases, nodes, progress) for phases in (len(PHASES), 0))
        x, z = nodes.coordinates()
        chance = np.array(hashing.halves(hashing.bits(f"{options.stream}/places", z, x)))
        places = (chance * 2 - 1) * np.float32(WANDER * options.spacing)
        weights, at_sea = hashing.bits(options.stream, z, x), land < np.float32(options.sea_level)
        to = routing.receivers(land, filled, at_sea, weights, REACH, options.cut)
        return network.drained(land, filled, to, places, REACH, options)[:, *block.within(nodes)]

    def _filled(self, phases: int, nodes: Rect, progress: Progress) -> Heights:
        """The nodes' heights after so many phases."""
        x, z = (half * TILE // 2 for half in PHASES[max(phases - 1, 0)])
        tiles = (tile.moved(x, z) for tile in nodes.moved(-x, -z).blocks(TILE))
        return _joined(
            nodes, self._cached(phases, partial(self._fill, phases), nodes, tiles, progress)
        )

    def _fill(self, phases: int, tile: Rect, progress: Progress) -> Heights:
        if phases == 0:
            return self._source.read(tile._replace(level=self._level), progress)
        heights = self._filled(phases - 1, tile, progress)
        return filling.filled(heights, heights < self._options(progress).sea_level)

    def _cached(
        self, name: object, make: Maker, region: Rect, blocks: Iterable[Rect], progress: Progress
    ) -> list[tuple[Rect, Heights]]:
        """The part of each block that is in the region, and its values."""
        found = {block: CACHE.peek((self.key, name, block)) for block in blocks}

        def fetch(block: Rect, report: Progress) -> None:
            found[block] = CACHE.get((self.key, name, block), partial(make, block, report), report)

        if missing := [block for block, values in found.items() if values is None]:
            parallel.each(fetch, missing, progress)
        return [
            (part := block.overlap(region), values[..., *part.within(block)])
            for block, values in found.items()
            if values is not None
        ]


def _joined(region: Rect, parts: list[tuple[Rect, Heights]]) -> Heights:
    whole = np.empty((*parts[0][1].shape[:-2], *region.shape), np.float32)
    for part, values in parts:
        whole[..., *part.within(region)] = values
    return whole


class Sheltered(Branch):
    """The stages that `build` puts on the land below, but not at its water or its banks."""

    def __init__(self, below: Stage, build: Callable[[Stage], Stage], is_filter: bool) -> None:
        super().__init__(below, build)
        self.key, self.is_filter = hashing.digest(self.key, "sheltered"), is_filter
        only = self._stages[0] if len(self._stages) == 1 else None
        self.blur = only.kernels(0) if isinstance(only, Blurred) else None

    def joined(self) -> "Sheltered":
        """Blurs in a row become one, as on dry land, so that the next costs no more."""
        last = self.below
        if not (isinstance(last, Sheltered) and last.below and last.blur and self.blur):
            return self
        first, second = last.blur, self.blur
        return Sheltered(last.below, lambda start: Blurred(Blurred(start, *first), *second), True)

    def passes(self, level: int, side: int) -> Sequence[Pass]:
        """Those of the filter alone. `keeps` says how much of their work to take back."""
        return [each for stage in self._stages[::-1] for each in stage.passes(level, side)]

    def keeps(self, level: int) -> NDArray[np.uint8]:
        """As `shores.keeps`. The furthest levels keep nothing."""
        return shores.keeps(level) * (level <= max(survey_level(self.span), LEAST_LEVEL))

    def shape(self, heights: Heights, region: Rect, progress: Progress) -> Heights:
        before = heights[region.within(region.padded(self.reach(region.level)))].copy()
        after = super().shape(heights, region, progress)
        if self.water is None or not self.keeps(region.level).any():
            return after
        around = region.padded(shores.shelter_reach(region.level))
        surface = self.water.read(around, progress)[SURFACE]
        if not (wet := surface == surface).any():
            return after
        return blended(before, after, shores.shelter(wet, region.level)[region.within(around)])
