"""Immutable land with no border."""

import math
import os
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any, Self, TypeVar

from .. import checks
from ..checks import Pair, Progress, Size
from ..formats import homes
from ..progress import between
from ..rect import Rect
from ..steps import running
from ..steps.brush import Brush
from ..steps.protocol import Step
from . import heightmap
from .brushing import brushed
from .ground import Ground
from .heightmap import Heightmap
from .stepping import water_after
from .worlds.endless_grid import EndlessGrid, making_land

if TYPE_CHECKING:
    from ..formats.streams import File

NO_WORLD = (
    "it is not a World's .npz: for a heightmap use Heightmap.load, and for a recipe "
    "Recipe.load(path).world()"
)

AnyWorld = TypeVar("AnyWorld", bound="World")


class World(Ground):
    """Endless land that never changes: flat at height 0, then the steps.

    A sample's height depends on the steps, the seed and its position alone. Sample (x, z) stands
    at `(x, z) * cell_size`. `span`, in samples, stands in for a map's side in the steps' defaults.
    """

    _land: EndlessGrid

    def __init__(
        self, *steps: Step, seed: int = 0, cell_size: float | Pair = 1, span: int = 1024
    ) -> None:
        from .worlds import pipeline

        running.check(steps, seed)
        self._land = EndlessGrid(pipeline.begun(seed, cell_size, span).with_steps(steps, int(seed)))

    def __repr__(self) -> str:
        steps = ", ".join(type(step).__name__ for step in self.steps) or "level land"
        edited = ", edited" * any(entry.step is None for entry in self._land.pipeline.entries)
        return (
            f"<World of {steps}{edited}, seed={self.seed}, cell_size={self.cell_size}, "
            f"span={self.span}>"
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, World):
            return NotImplemented
        return self._land.pipeline.alike(other._land.pipeline)

    def __hash__(self) -> int:
        return hash((self.seed, self.cell_size, self.span, *map(type, self.steps)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, self._land.pipeline.packed()

    @classmethod
    def load(cls, path: "File", *, tiles_in: homes.Folders = None) -> Self:
        """Read what `save` wrote, or the land of a level, from a path or a binary file object.

        A bad file raises FormatError. Its `Tiles` must lie within its own folder, or within
        `tiles_in`: a folder, or a list of them.
        """
        from ..formats import streams
        from .worlds import pipeline, storage

        with streams.opened(path, NO_WORLD, tiles_in) as bundle:
            return adopt(EndlessGrid(pipeline.replayed(*storage.from_bundle(bundle))), cls)

    def save(self, path: "File") -> None:
        """Write the steps and the edits as an .npz, to a path or a binary file object.

        A failure leaves an existing file whole.
        """
        from ..formats import streams

        remedy = "for heights in another format, save a region(), or bake()"
        streams.check_target(path, "a World", remedy)
        with homes.Home.of(path).entered():
            streams.save(path, self._land.pipeline.to_arrays())

    @property
    def steps(self) -> tuple[Step, ...]:
        """Those that shape the whole World, in order. Steps under a brush leave only heights."""
        return self._land.pipeline.steps

    @property
    def seed(self) -> int:
        """The seed that the World was made with."""
        return self._land.pipeline.seed

    @property
    def span(self) -> int:
        """The side, in samples, of the map that this land looks like."""
        return self._land.span

    @property
    def height_range(self) -> Pair:
        """The (lowest, highest) height of a reference area. Land elsewhere may go beyond it."""
        return self._land.height_range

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
        rect, corner = Rect.sized(left, top, width, depth), (left * cell_x, top * cell_z)
        if self._land.water is None:
            return heightmap.adopt(self._land.read(rect, progress), self.cell_size, corner)
        from ..water import maps

        with making_land(progress) as report:
            heights = self._land.read(rect, between(report, 0, 0.9))
            water = maps.cut_out(self._land.water, rect, between(report, 0.9, 0.99))
        return heightmap.adopt(heights, self.cell_size, corner, water=water)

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
        if brush is not None:
            subgrids = brushed(self._land, brush, steps, int(seed), progress)
            land = self._land.edited(subgrids, water_after(self._land, subgrids)[0])
        else:
            with making_land(progress):
                land = EndlessGrid(self._land.pipeline.with_steps(steps, int(seed)))
        return self if land is self._land else adopt(land, type(self))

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
        from .worlds import baking

        baking.bake(self._land, self.region, folder, origin, size, tile, suffix, executor, progress)


def adopt(land: EndlessGrid, kind: type[AnyWorld]) -> AnyWorld:
    """The World, of a game's own subclass perhaps, whose heights are `land`."""
    world = object.__new__(kind)
    world._land = land
    return world


def _unpickled(*packed: Any) -> World:
    """Games' pickles name this function, so it must stay where it is."""
    from .worlds import pipeline

    return adopt(EndlessGrid(pipeline.unpacked(*packed)), World)


def _at_or_before(place: float, cell: float) -> int:
    """The last sample not past `place`. One that only rounding puts past it still counts."""
    nearest = round(place / cell)
    return nearest - (nearest * cell - place > min(2 * math.ulp(place), cell / 8))
