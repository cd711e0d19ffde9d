"""The land and its paint as they are now, and the renderer's copy of them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeGuard, TypeVar

from ..checks import Progress
from ..filtering.passes import Plannable
from ..gpu.heights import HeightTexture
from ..gpu.links import Link
from ..land.grid import Grid
from ..land.paint.paint import Paint
from ..land.world import World
from ..render.stage import Source, Stage
from .subgrids import Subgrids

T = TypeVar("T")


class Shown:
    """Whatever can wait for the next frame does, so that most changes make no call into GL."""

    _source: Source
    _due: bool  # whether the renderer has yet to hear of it

    def __init__(self, link: Link, stage: Stage, land: Grid | World) -> None:
        self._link, self._stage = link, stage
        self._settle(link.call(partial(self._show, land)))
        self.paint = Paint(self.ground)

    @property
    def reference(self) -> Grid:
        """The land that materials take their heights from."""
        return self.land if isinstance(self.land, Grid) else self.land._reference

    def replace(self, land: Grid | World, prepared: Source | None = None) -> None:
        """Show other land. If that fails, the old land stays."""
        old = self._source
        if prepared is None and isinstance(land, World) and isinstance(old, World):
            self._settle(land, due=True)
        elif prepared is None and isinstance(old, HeightTexture) and _fits(land, old):
            old.load(land)
            self._settle(old, due=True)
        else:
            self._settle(self._link.call(partial(self._show, prepared or land)))
            if isinstance(old, HeightTexture):
                self._link.call(old.release)

    def touch(self, subgrids: Subgrids) -> None:
        """Note that a brush has changed the map."""
        assert isinstance(self._source, HeightTexture)
        for rows, columns, _ in subgrids:
            self._source.touch(rows, columns)
        self._stage.touch(subgrids.rows, subgrids.columns)

    def filtered(self, steps: Sequence[Plannable], progress: Progress | None) -> Grid:
        """What filters make of the map, left on the GPU. Nothing changes until `replace`."""
        assert isinstance(self._source, HeightTexture)
        grid, report = self._source.grid, progress or (lambda fraction: None)
        report(0.0)
        plan = [each for step in steps for each in step._plan(grid.size[::-1], grid.cell_size)]
        result = self._source.filtered(plan, report, f"the heights from {type(steps[0]).__name__}")
        report(1.0)
        return result

    def frame(self, work: Callable[[], T]) -> T:
        """Run the renderer's `work`, on land that is up to date."""

        def up_to_date() -> T:
            if isinstance(self._source, HeightTexture):
                self._source.upload()
                self._source.catch_up()
            if self._due:
                self._stage.show(self._source)
                self._due = False
            return work()

        return self._link.call(up_to_date)

    def _settle(self, source: Source, *, due: bool = False) -> None:
        self._source, self._due = source, due
        self.land = source.grid if isinstance(source, HeightTexture) else source
        self.ground = self.land if isinstance(self.land, Grid) else self.land._land  # for queries

    def _show(self, land: Grid | Source) -> Source:
        if isinstance(land, World):
            self._stage.show(land)
            return land
        heights = HeightTexture(self._link, land) if isinstance(land, Grid) else land
        try:
            heights.upload()
            self._stage.show(heights)
        except BaseException:
            heights.release()
            raise
        return heights


def _fits(land: Grid | World, heights: HeightTexture) -> TypeGuard[Grid]:
    return isinstance(land, Grid) and land.size == heights.grid.size
