"""Immutable land with no border."""

import hashlib
import math
import os
import zipfile
import zlib
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from .. import checks
from ..checks import Heights, Pair, Progress, Size
from ..endless import edits, hashing, layers
from ..endless.edits import TILE, Edited, Place
from ..endless.layers import Branch, Layer, Plain
from ..endless.region import Region
from ..filtering.passes import Pass, Plannable
from ..formats import bundles, reading, worlds, writing
from ..formats.worlds import Seeded, Tiles
from ..progress import rising
from ..steps import brush as brushes
from ..steps import dabs, running, stacking
from ..steps.brush import Brush
from ..steps.protocol import Step, Streams
from . import baking
from .endless_grid import MAX_SAMPLE, EndlessGrid
from .grid import Grid
from .ground import Ground
from .heightmap import Heightmap

MAX_SPAN = 1 << 20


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

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, World):
            return NotImplemented
        if self._outline() != other._outline():
            return False
        return all(
            edits.alike(mine.layer, theirs.layer)
            if mine.step is None
            else mine.step == theirs.step
            and (mine.seed == theirs.seed or not stacking.is_seeded(mine.step))
            for mine, theirs in zip(self._stages, other._stages, strict=True)
        )

    def __hash__(self) -> int:
        return hash(self._outline())

    def __reduce__(self) -> tuple[Any, ...]:
        history = [
            (stage.places.tolist(), zlib.compress(stage.heights.astype("<f4").data, 1))
            if isinstance(stage, Tiles)
            else tuple(stage)
            for stage in self._history()
        ]
        return _unpickled, (self.seed, self.cell_size, self.span, history)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "World":
        """Read what `save` wrote, or the land of a saved Terrain. A bad file raises FormatError."""
        source = checks.path(path)
        with source.open("rb") as file, reading.named(source), zipfile.ZipFile(file) as archive:
            return cls._from_archive(archive)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the steps and the edits as an .npz. A failure leaves an existing file whole."""
        target = checks.path(path)
        if target.suffix.lower() != ".npz":
            raise ValueError(
                f"a World is saved as .npz, not as {target.name!r}: for heights in another format, "
                "save a region(), or bake()"
            )
        arrays = self._to_arrays()
        with writing.atomically(target) as file:
            bundles.write(file, arrays)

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
        measure = partial(self._top.height_range, rising(None))
        return EndlessGrid(samples, self.cell_size, self.span, measure)

    @cached_property
    def _reference(self) -> Grid:
        """A coarse look at the fixed area that stands for the whole World."""
        area, heights = self._top.reference(rising(None))
        across, down = (side * 2**area.level for side in self.cell_size)
        return Grid(layers.checked(heights), (across, down), (area.left * across, area.top * down))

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
        filters = list(stacking.stack(self._plain, added, Streams(0)).downwards(self._plain))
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

    def _outline(self) -> tuple[object, ...]:
        return self.seed, self.cell_size, self.span, *(type(stage.step) for stage in self._stages)

    def _staged(self, steps: Sequence[Step], seed: int) -> tuple[tuple[Stage, ...], Counter[str]]:
        """The stages, and the count of random streams, once the steps have been added."""
        added, layer, streams = [], self._top, self._streams.copy()
        for step in steps:
            layer = stacking.stack(layer, [step], Streams(seed, streams))
            added.append(Stage(step, seed, layer))
        return (*self._stages, *added), streams

    def _with(self, stages: tuple[Stage, ...], streams: Counter[str]) -> "World":
        world = object.__new__(type(self))
        world._seed, world._plain = self._seed, self._plain
        world._stages, world._streams = stages, streams
        return world

    def _with_tiles(self, tiles: dict[Place, Heights], name: bytes = b"") -> "World":
        if not tiles:
            return self
        goes_on = isinstance(self._top, Edited)
        edited = Stage(None, 0, Edited(self._top, tiles, name))
        return self._with((*self._stages[: -1 if goes_on else None], edited), self._streams)

    def _brushed(
        self, brush: Brush, steps: Sequence[Step], seed: int, progress: Progress
    ) -> "World":
        self._land.check(*brush._bounds[:2])
        self._land.check(*brush._bounds[2:])
        streams = Streams(seed, self._streams.copy())
        branch = Branch(self._top, lambda start: stacking.stack(start, steps, streams))
        world = self._with_tiles(dabs.tiles(self._top, branch, brush, progress))
        if world is not self:
            world._land.inherit(self._land, *dabs.under(brush, self.cell_size)[1:])
        return world

    def _history(self) -> worlds.History:
        """All that was done to level land, as plain values."""
        history: list[Seeded | Tiles] = []
        for step, seed, layer in self._stages:
            if step is not None:
                # A seed that a step ignores must not tell two Worlds apart.
                history.append(Seeded(step, seed * stacking.is_seeded(step)))
            elif isinstance(layer, Edited):
                places, tiles = zip(*layer.tiles(), strict=True)
                history.append(Tiles(np.array(places, np.int64), np.array(tiles)))
        return history

    @classmethod
    def _replay(cls, seed: int, cell_size: Pair, span: int, history: worlds.History) -> "World":
        world = World(seed=seed, cell_size=cell_size, span=span)
        for stage in history:
            if isinstance(stage, Seeded):
                world = world._with(*world._staged([stage.step], stage.seed))
            else:
                tiles = {
                    (x, z): tile
                    for (x, z), tile in zip(stage.places.tolist(), stage.heights, strict=True)
                }
                world = world._with_tiles(tiles, _digest(stage) + world._top.key)
        return world

    def _fingerprint(self) -> str:
        """The same for equal Worlds, in any process. A game's own step is known by its pickle."""
        parts = [
            _digest(stage)
            if isinstance(stage, Tiles)
            else (stacking.identity(stage.step), stage.seed)
            for stage in self._history()
        ]
        return hashing.digest(self.seed, self.cell_size, self.span, *parts).hex()

    def _to_arrays(self) -> dict[str, Any]:
        return worlds.to_arrays(self.seed, self.cell_size, self.span, self._history())

    @classmethod
    def _from_archive(cls, archive: zipfile.ZipFile) -> "World":
        return cls._replay(*worlds.from_bundle(bundles.Bundle(archive)))


def _unpickled(seed: int, cell_size: Pair, span: int, stages: list[tuple[Any, ...]]) -> World:
    """Games' pickles name this function, and no other of our private ones."""
    history = [
        Tiles(
            np.array(a, np.int64), np.frombuffer(zlib.decompress(b), "<f4").reshape(-1, TILE, TILE)
        )
        if isinstance(b, bytes)
        else Seeded(a, b)
        for a, b in stages
    ]
    return World._replay(seed, cell_size, span, history)


def _digest(tiles: Tiles) -> bytes:
    digest = hashlib.sha256(tiles.places.data)
    digest.update(tiles.heights.data)
    return digest.digest()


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
    heights = layers.checked(layer.read(region, report))
    report(1.0)
    return heights


def _at_or_before(place: float, cell: float) -> int:
    """The last sample not past `place`. One that only rounding puts past it still counts."""
    nearest = round(place / cell)
    return nearest - (nearest * cell - place > min(2 * math.ulp(place), cell / 8))
