"""Immutable land with no border."""

import math
import os
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor
from functools import cached_property, partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from .. import checks, parallel
from ..checks import Heights, Pair, Progress, Size
from ..endless import edits, layers
from ..endless.edits import Edited, Place
from ..endless.layers import Branch, Layer, Plain
from ..endless.region import Region
from ..filtering.passes import Pass, Plannable
from ..progress import rising
from ..steps import brush as brushes
from ..steps import running, stacking
from ..steps.brush import Brush
from ..steps.protocol import Step
from . import baking
from .endless_grid import MAX_SAMPLE, EndlessGrid
from .grid import Grid
from .ground import Ground
from .heightmap import Heightmap

MAX_SPAN = 1 << 20
STROKE_PIECE = 256  # samples along the side of the parts that a large brush is worked in


class Stage(NamedTuple):
    """One step of a World and its seed, or else the edits made between two steps."""

    step: Step | None
    seed: int
    layer: Layer  # the land after it


class World(Ground):
    """Endless land that never changes: flat at height 0, then the steps.

    A sample's height depends on the steps, the seed and its position alone. Sample (x, z) stands
    at `(x, z) * cell_size`. `span`, in samples, stands in for a map's side in the steps' defaults.
    """

    def __init__(
        self, *steps: Step, seed: int = 0, cell_size: float | Pair = 1, span: int = 1024
    ) -> None:
        running.check(steps, seed)
        cell = checks.pair("cell_size", cell_size, checks.positive)
        self._seed = int(seed)
        self._plain = Plain(checks.whole("span", span, 1, MAX_SPAN), cell)
        self._stages: tuple[Stage, ...] = ()
        self._streams = Counter[str]()
        self._stages, self._streams = self._staged(steps, self._seed)

    def __repr__(self) -> str:
        steps = ", ".join(type(step).__name__ for step in self.steps) or "level land"
        edited = ", edited" * any(stage.step is None for stage in self._stages)
        return (
            f"<World of {steps}{edited}, seed={self.seed}, cell_size={self.cell_size}, "
            f"span={self.span}>"
        )

    @property
    def steps(self) -> tuple[Step, ...]:
        """Those that shape the whole World, in order. Steps under a brush leave only heights."""
        return tuple(stage.step for stage in self._stages if stage.step is not None)

    @property
    def seed(self) -> int:
        """The seed that the World was made with."""
        return self._seed

    @property
    def span(self) -> int:
        """The side, in samples, of the map that this land looks like."""
        return self._plain.span

    @property
    def cell_size(self) -> Pair:
        """The distance between samples along (x, z)."""
        return self._plain.cell_size

    @property
    def height_range(self) -> Pair:
        """The (lowest, highest) height of a reference area. Land elsewhere may go beyond it."""
        return self._reference.height_range

    def region(self, origin: Pair, size: Size, *, progress: Progress | None = None) -> Heightmap:
        """A Heightmap of `size` samples, from the sample at or before `origin`, an (x, z)."""
        running.check((), 0, progress)
        west, north = checks.several("origin", origin, 2, checks.number)
        try:
            width, depth = checks.size(size)
        except ValueError as error:
            raise ValueError(f"{error}: for more land, take several regions, or bake()") from None
        cell_x, cell_z = self.cell_size
        left, top = _at_or_before(west, cell_x), _at_or_before(north, cell_z)
        self._land.check(west, north)
        self._land.check((left + width - 1) * cell_x, (top + depth - 1) * cell_z)
        heights = self._samples(0, left, top, width, depth, progress)
        return Heightmap._adopt(heights, self.cell_size, (left * cell_x, top * cell_z))

    def apply(
        self,
        *steps: Step,
        seed: int = 0,
        brush: Brush | None = None,
        progress: Progress | None = None,
    ) -> "World":
        """A new World: this one after the steps, everywhere or under a `brush`.

        Without a brush it returns at once, and the land is made when it is asked for.
        """
        running.check(steps, seed, progress)
        report = rising(progress)
        if brush is None:
            world = self._with(*self._staged(steps, int(seed)))
        else:
            world = self._brushed(brushes.checked(brush), steps, int(seed), report)
        report(1.0)
        return world

    def bake(
        self,
        folder: str | os.PathLike[str],
        origin: Pair,
        size: Size,
        *,
        tile: int = 1025,
        suffix: str = ".png",
        executor: Executor | None = None,
        progress: Progress | None = None,
    ) -> None:
        """Write `size` samples, from `origin`, as files named `x{column}_z{row}{suffix}`.

        The tiles share their edge samples and one height range, which `bake.json` records. They are
        made on this machine's cores, or by `executor`. The same call resumes an interrupted bake.
        """
        baking.bake(self, folder, origin, size, tile, suffix, executor, progress)

    @property
    def _top(self) -> Layer:
        return self._stages[-1].layer if self._stages else self._plain

    @cached_property
    def _land(self) -> EndlessGrid:  # type: ignore[override]
        # It holds the layers and not the World, which would then wait for the cycle collector.
        samples = partial(_read, self._top, 0)
        measure = partial(layers.height_range, self._top, rising(None))
        return EndlessGrid(samples, self.cell_size, self.span, measure)

    @cached_property
    def _reference(self) -> Grid:
        """A coarse look at the fixed area that stands for the whole World."""
        area, heights = self._top.reference(rising(None))
        across, down = (side * 2**area.level for side in self.cell_size)
        return Grid(_checked(heights), (across, down), (0.0, 0.0))

    def _samples(
        self,
        level: int,
        left: int,
        top: int,
        width: int,
        depth: int,
        progress: Progress | None = None,
    ) -> Heights:
        """A new array, `[z, x]`. Sample (i, j) stands at `(i, j) * 2 ** level * cell_size`."""
        return _read(self._top, level, left, top, width, depth, progress)

    def _filters_since(
        self, older: "World", level: int, size: int = 256
    ) -> tuple[list[Pass], int] | None:
        """If only filters were added to `older`: their passes at a level, and their reach.

        The passes run on a square of `size + 2 * reach` samples, whose middle `size` come right.
        """
        count = len(older._stages)
        kept = self._stages[count - 1].layer if 0 < count <= len(self._stages) else self._plain
        added = [stage.step for stage in self._stages[count:] if stage.step is not None]
        if kept.key != older._top.key or count + len(added) != len(self._stages):
            return None
        if not all(isinstance(step, Plannable) and running.is_built_in(step) for step in added):
            return None
        filters = list(stacking.stack(self._plain, added, 0, Counter()).downwards(self._plain))
        reach = sum(layer.reach(level) for layer in filters)
        side = size + 2 * reach
        return [each for layer in filters[::-1] for each in layer.passes(level, side)], reach

    def _edited_since(self, older: "World") -> tuple[int, int, int, int] | None:
        """The (left, top, width, depth) of the samples that differ, if only edits make them."""
        region = edits.difference(self._top, older._top)
        return None if region is None else region[1:]

    def _edit_bytes_since(self, older: "World") -> int:
        """The memory that this World's last edits take, beyond what it shares with `older`."""
        if not isinstance(self._top, Edited):
            return 0
        return sum(tile.nbytes for _, tile in self._top.tiles_not_in(older._top))

    def _edited(self, left: int, top: int, heights: Heights) -> "World":
        """A new World with these samples set. NaN leaves a sample as it is."""
        region = Region(0, int(left), int(top), heights.shape[1], heights.shape[0])
        return self._with_tiles(edits.overwritten(self._top, region, heights))

    def _staged(self, steps: Sequence[Step], seed: int) -> tuple[tuple[Stage, ...], Counter[str]]:
        """The stages, and the count of random streams, once the steps have been added."""
        added, layer, streams = [], self._top, self._streams.copy()
        for step in steps:
            layer = stacking.stack(layer, [step], seed, streams)
            added.append(Stage(step, seed, layer))
        return (*self._stages, *added), streams

    def _with(self, stages: tuple[Stage, ...], streams: Counter[str]) -> "World":
        world = object.__new__(type(self))
        world._seed, world._plain = self._seed, self._plain
        world._stages, world._streams = stages, streams
        return world

    def _with_tiles(self, tiles: dict[Place, Heights]) -> "World":
        if not tiles:
            return self
        goes_on = isinstance(self._top, Edited)
        edited = Stage(None, 0, Edited(self._top, tiles))
        return self._with((*self._stages[: -1 if goes_on else None], edited), self._streams)

    def _brushed(
        self, brush: Brush, steps: Sequence[Step], seed: int, progress: Progress
    ) -> "World":
        top, (cell_x, cell_z) = self._top, self.cell_size
        west, north, east, south = brush._bounds
        self._land.check(west, north)
        self._land.check(east, south)
        left, first = math.ceil(west / cell_x), math.ceil(north / cell_z)
        width, depth = math.floor(east / cell_x) + 1 - left, math.floor(south / cell_z) + 1 - first
        under = Region(0, left, first, width, depth)
        branch = Branch(top, lambda start: stacking.stack(start, steps, seed, self._streams.copy()))
        tiles: dict[Place, Heights] = {}

        def blend(piece: Region, report: Progress) -> None:
            x, z = np.arange(piece.left, piece.right), np.arange(piece.top, piece.bottom)
            weights = brush._weights(x * cell_x, z[:, None] * cell_z)
            if weights.any():
                around = piece.padded(branch.reach(0))
                heights = top.read(around, report)
                before = heights[piece.within(around)].astype(float)
                after = _checked(branch.shape(heights, piece, report))
                blended = (before + weights * (after - before)).astype(np.float32)
                blended[blended == before] = np.nan
                tiles.update(edits.overwritten(top, piece, blended))

        parallel.each(blend, _pieces(brush, under, self.cell_size), progress)
        world = self._with_tiles(tiles)
        if world is not self:
            world._land.inherit(self._land, *under[1:])
        return world


def _pieces(brush: Brush, under: Region, cell_size: Pair) -> list[Region]:
    """Parts of the samples under a brush, no two of which share a tile of edits."""
    if max(under.shape) <= STROKE_PIECE:
        return [under] if min(under.shape) > 0 else []
    side = STROKE_PIECE * cell_size[0], STROKE_PIECE * cell_size[1]
    most = (checks.MAX_SIZE // STROKE_PIECE + 1) ** 2
    squares = list(islice(brush._squares((-cell_size[0] / 2, -cell_size[1] / 2), side), most + 1))
    if len(squares) > most:
        raise ValueError(
            f"a brush on a World can cover as much as a map of {checks.MAX_SIZE:,} samples a side, "
            "and this one covers more: make it smaller, or leave it out to change all the land"
        )
    whole = (
        Region(0, x * STROKE_PIECE, z * STROKE_PIECE, STROKE_PIECE, STROKE_PIECE)
        for x, z in squares
    )
    return [piece for square in whole if min((piece := square.overlap(under)).shape) > 0]


def _read(
    layer: Layer,
    level: int,
    left: int,
    top: int,
    width: int,
    depth: int,
    progress: Progress | None = None,
) -> Heights:
    region = Region(int(level), int(left), int(top), int(width), int(depth))
    # Twice the stated range, as a view from its rim looks past it.
    if max(map(abs, (*region[1:3], region.right, region.bottom))) << region.level > 2 * MAX_SAMPLE:
        raise ValueError(f"a World ends {MAX_SAMPLE:g} samples from its origin: stay within that")
    report = rising(progress)
    heights = _checked(layer.read(region, report))
    report(1.0)
    return heights


def _checked(heights: Heights) -> Heights:
    if (
        heights.size
        and not -checks.MAX_LENGTH <= heights.min() <= heights.max() <= checks.MAX_LENGTH
    ):
        raise ValueError(
            f"the World's steps give heights that are not finite, or not within "
            f"{checks.MAX_LENGTH:g} of zero: ask for less"
        )
    return heights


def _at_or_before(place: float, cell: float) -> int:
    """The last sample not past `place`. One that only rounding puts past it still counts."""
    nearest = round(place / cell)
    return nearest - (nearest * cell - place > min(2 * math.ulp(place), cell / 8))
