"""Immutable land with no border."""

import math
import os
import zipfile
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any, Self

from .. import checks, hashing
from ..checks import Heights, Pair, Progress, Size
from ..endless import edits, stages
from ..endless.cache import CACHE
from ..endless.edits import Edited, Place
from ..endless.stages import Flat, Stage
from ..errors import FormatError
from ..filtering.passes import Pass
from ..formats import bundles, reading, writing
from ..progress import rising
from ..rect import Rect
from ..steps import brush as brushes
from ..steps import dabs, running
from ..steps.brush import Brush
from ..steps.protocol import Step
from .endless_grid import MAX_SAMPLE, EndlessGrid
from .grid import Grid
from .ground import Ground
from .heightmap import Heightmap
from .worlds import baking, storage
from .worlds.pipeline import Pipeline

MAX_SPAN = 1 << 20


class World(Ground):
    """Endless land that never changes: flat at height 0, then the steps.

    A sample's height depends on the steps, the seed and its position alone. Sample (x, z) stands
    at `(x, z) * cell_size`. `span`, in samples, stands in for a map's side in the steps' defaults.
    """

    _surveyed: Grid | None = None

    def __init__(
        self, *steps: Step, seed: int = 0, cell_size: float | Pair = 1, span: int = 1024
    ) -> None:
        running.check(steps, seed)
        cell = checks.pair("cell_size", cell_size, checks.positive)
        self._seed = int(seed)
        flat = Flat(checks.whole("span", span, 1, MAX_SPAN), cell)
        self._pipeline = Pipeline(flat).with_steps(steps, self._seed)

    def __repr__(self) -> str:
        steps = ", ".join(type(step).__name__ for step in self.steps) or "level land"
        edited = ", edited" * any(entry.step is None for entry in self._pipeline.entries)
        return (
            f"<World of {steps}{edited}, seed={self.seed}, cell_size={self.cell_size}, "
            f"span={self.span}>"
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, World):
            return NotImplemented
        return self.seed == other.seed and self._pipeline.alike(other._pipeline)

    def __hash__(self) -> int:
        return hash((self.seed, self.cell_size, self.span, *map(type, self.steps)))

    def __reduce__(self) -> tuple[Any, ...]:
        packed = storage.packed(self._pipeline.records())
        return _unpickled, (self.seed, self.cell_size, self.span, packed)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read what `save` wrote, or the land of a saved Terrain. A bad file raises FormatError."""
        source = checks.path(path)
        with source.open("rb") as file, reading.named(source):
            if file.read(2) != b"PK":
                raise FormatError(
                    "it is not a World's .npz: for a heightmap use Heightmap.load, and for a "
                    "recipe Recipe.load(path).world()"
                )
            with zipfile.ZipFile(file) as archive:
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
        return tuple(entry.step for entry in self._pipeline.entries if entry.step is not None)

    @property
    def seed(self) -> int:
        """The seed that the World was made with."""
        return self._seed

    @property
    def span(self) -> int:
        """The side, in samples, of the map that this land looks like."""
        return self._pipeline.flat.span

    @property
    def cell_size(self) -> Pair:
        """The distance between samples along (x, z)."""
        return self._pipeline.flat.cell_size

    @property
    def height_range(self) -> Pair:
        """The (lowest, highest) height of a reference area. Land elsewhere may go beyond it."""
        return self._reference.height_range

    def region(self, origin: Pair, size: Size, *, progress: Progress | None = None) -> Heightmap:
        """A Heightmap of `size` samples, from the sample at or before `origin`, an (x, z)."""
        running.check((), 0, progress)
        west, north = checks.place("origin", origin)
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
        with _reporting(progress) as report:
            if brush is None:
                return self._with(self._pipeline.with_steps(steps, int(seed)))
            return self._brushed(brushes.checked(brush), steps, int(seed), report)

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

    @cached_property
    def _land(self) -> EndlessGrid:
        # It holds the stages and not the World, which would then wait for the cycle collector.
        samples, extremes = (
            partial(_read, self._pipeline.top, 0),
            partial(_range, self._pipeline.unedited),
        )
        return EndlessGrid(samples, self.cell_size, self.span, extremes)

    @property
    def _reference(self) -> Grid:
        """A coarse look at the fixed area that stands for the whole World."""
        # Before Python 3.12, a cached_property would make every other World wait for this one.
        return self._surveyed or self._survey(None)

    def _survey(self, progress: Progress | None) -> Grid:
        """Make `_reference` now."""
        with _reporting(progress) as report:
            area, heights = self._pipeline.unedited.reference(report)
        across, down = (side * 2**area.level for side in self.cell_size)
        corner = area.left * across, area.top * down
        self._surveyed = Grid(stages.checked(heights), (across, down), corner)
        return self._surveyed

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
        return _read(self._pipeline.top, level, left, top, width, depth, progress)

    def _filters_since(
        self, older: "World", level: int, size: int = 256
    ) -> tuple[list[Pass], int] | None:
        """If only filters were added to `older`: their passes at a level, and their reach.

        The passes run on a square of `size + 2 * reach` samples, whose middle `size` come right.
        """
        return self._pipeline.filters_since(older._pipeline, level, size)

    def _edited_since(self, older: "World") -> Rect | None:
        """The samples that differ, if only edits make them."""
        return edits.difference(self._pipeline.top, older._pipeline.top)

    def _is_built_on(self, older: "World") -> bool:
        """Whether this World holds on to all of `older`."""
        return any(entry.stage is older._pipeline.top for entry in self._pipeline.entries)

    def _edit_bytes_since(self, older: "World") -> int:
        """The memory that this World's last edits take, beyond what it shares with `older`."""
        top = self._pipeline.top
        if not isinstance(top, Edited):
            return 0
        return sum(tile.nbytes for _, tile in top.tiles_not_in(older._pipeline.top))

    def _edited(self, left: int, top: int, heights: Heights) -> "World":
        """A new World with these samples set. NaN leaves a sample as it is."""
        region = Rect.sized(int(left), int(top), heights.shape[1], heights.shape[0])
        return self._with_tiles(edits.overwritten(self._pipeline.top, region, heights), region)

    def _brushed(
        self, brush: Brush, steps: Sequence[Step], seed: int, progress: Progress
    ) -> "World":
        self._land.check(*brush._bounds[:2])
        self._land.check(*brush._bounds[2:])
        tiles = dabs.tiles(self._pipeline.top, self._pipeline.branch(steps, seed), brush, progress)
        return self._with_tiles(tiles, dabs.under(brush, self.cell_size))

    def _with_tiles(self, tiles: dict[Place, Heights], changed: Rect) -> "World":
        if not tiles:
            return self
        world = self._with(self._pipeline.with_tiles(tiles))
        world._land.inherit(self._land, changed.left, changed.top, changed.width, changed.depth)
        return world

    def _with(self, pipeline: Pipeline) -> "World":
        return self._adopt(self._seed, pipeline)

    @classmethod
    def _adopt(cls, seed: int, pipeline: Pipeline) -> Self:
        world = object.__new__(cls)
        world._seed, world._pipeline = seed, pipeline
        return world

    def _fingerprint(self) -> str:
        """The same for equal Worlds, in any process. Of a game's own step, what pickles counts."""
        return hashing.digest(self.seed, self._pipeline.digest()).hex()

    def _to_arrays(self) -> dict[str, Any]:
        return storage.to_arrays(self.seed, self.cell_size, self.span, self._pipeline.records())

    @classmethod
    def _from_archive(cls, archive: zipfile.ZipFile) -> Self:
        world = _replayed(*storage.from_bundle(bundles.Bundle(archive)))
        return cls._adopt(world._seed, world._pipeline)


def _replayed(seed: int, cell_size: Pair, span: int, records: storage.Records) -> World:
    level = World(seed=seed, cell_size=cell_size, span=span)
    return level._with(level._pipeline.with_records(records))


def _unpickled(seed: int, cell_size: Pair, span: int, packed: list[tuple[Any, Any]]) -> World:
    """Games' pickles name this function, so it must stay where it is."""
    return _replayed(seed, cell_size, span, storage.unpacked(packed))


@contextmanager
def _reporting(progress: Progress | None) -> Iterator[Progress]:
    """Round every call that makes land."""
    report = rising(progress)
    with CACHE.visit():
        yield report
    report(1.0)


def _range(stage: Stage) -> Pair:
    with _reporting(None) as report:
        return stage.height_range(report)


def _read(
    stage: Stage,
    level: int,
    left: int,
    top: int,
    width: int,
    depth: int,
    progress: Progress | None = None,
) -> Heights:
    region = Rect.sized(int(left), int(top), int(width), int(depth), int(level))
    # Twice the stated range, as a view from its rim looks past it.
    if max(map(abs, region.sides)) << region.level > 2 * MAX_SAMPLE:
        raise ValueError(f"a World ends {MAX_SAMPLE:g} samples from its origin: stay within that")
    with _reporting(progress) as report:
        return stages.checked(stage.read(region, report))


def _at_or_before(place: float, cell: float) -> int:
    """The last sample not past `place`. One that only rounding puts past it still counts."""
    nearest = round(place / cell)
    return nearest - (nearest * cell - place > min(2 * math.ulp(place), cell / 8))
