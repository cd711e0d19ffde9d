"""The land and its paint as they are now, and the renderer's copy of them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from ..checks import Progress
from ..filtering.passes import Plannable
from ..gpu.heights import HeightTexture
from ..gpu.links import Link
from ..land.grid import Grid
from ..land.paint import Paint
from ..land.patches import Patches
from ..land.world import World
from ..render.stage import Stage

T = TypeVar("T")


class Shown:
    """Whatever can wait for the next frame does, so that most changes make no call into GL."""

    def __init__(self, link: Link, stage: Stage, land: Grid | World) -> None:
        self._link, self._stage = link, stage
        self._heights: HeightTexture | None = None  # a World has none
        self._due = False  # whether the renderer has yet to hear of the land
        link.call(partial(self._show, land, None))
        self._settle(land)
        self.paint = Paint(self.ground)

    def replace(self, land: Grid | World, prepared: HeightTexture | World | None = None) -> None:
        """Show other land. If that fails, the old land stays."""
        heights = self._heights
        if prepared is None and isinstance(land, World) and heights is None:
            self._due = True
        elif prepared is None and isinstance(land, Grid) and heights and _fits(land, heights):
            heights.load(land)
            self._due = True
        else:
            self._link.call(partial(self._show, land, prepared))
        self._settle(land)

    def touch(self, patches: Patches) -> None:
        """Note that a brush has changed the map."""
        assert self._heights is not None
        for rows, columns, _ in patches:
            self._heights.touch(rows, columns)
        self._stage.touch(patches.rows, patches.columns)

    def filtered(self, steps: Sequence[Plannable], progress: Progress | None) -> Grid:
        """What filters make of the map, left on the GPU. Nothing changes until `replace`."""
        assert self._heights is not None
        grid, report = self._heights.grid, progress or (lambda fraction: None)
        report(0.0)
        plan = [each for step in steps for each in step._plan(grid.size[::-1], grid.cell_size)]
        result = self._heights.filtered(plan, report, f"the heights from {type(steps[0]).__name__}")
        report(1.0)
        return result

    def frame(self, work: Callable[[], T]) -> T:
        """Run the renderer's `work`, on land that is up to date."""

        def up_to_date() -> T:
            if self._heights is not None:
                self._heights.upload()
                self._heights.catch_up()
            if self._due:
                land: Any = self._heights or self.land
                self._stage.show(land)
                self._due = False
            return work()

        return self._link.call(up_to_date)

    def _settle(self, land: Grid | World) -> None:
        self.land = land
        self.ground = land if isinstance(land, Grid) else land._land  # what queries read

    def _show(self, land: Grid | World, prepared: HeightTexture | World | None) -> None:
        drawn: Any = prepared or (
            HeightTexture(self._link, land) if isinstance(land, Grid) else land
        )
        heights = drawn if isinstance(drawn, HeightTexture) else None
        try:
            if heights is not None:
                heights.upload()
            self._stage.show(drawn)
        except BaseException:
            if heights is not None:
                heights.release()
            raise
        old, self._heights, self._due = self._heights, heights, False
        if old is not None:
            old.release()


def _fits(grid: Grid, heights: HeightTexture) -> bool:
    return grid.size == heights.grid.size
