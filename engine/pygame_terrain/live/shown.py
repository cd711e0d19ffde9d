"""The land as the renderer has it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from ..checks import Progress
from ..filtering.passes import Plannable
from ..gpu.heights import HeightTexture
from ..gpu.links import Link
from ..land.grid import Grid
from ..land.patches import Patches
from ..render.stage import Stage

T = TypeVar("T")


class Shown:
    """Whatever can wait for the next frame does, so that most changes make no call into GL."""

    def __init__(self, link: Link, stage: Stage) -> None:
        self._link, self._stage = link, stage
        self._heights: HeightTexture | None = None
        self._due: HeightTexture | None = None  # for `Stage.show`

    def replace(self, land: Grid, prepared: HeightTexture | None = None) -> None:
        """Show other land. If that fails, the old land stays."""
        heights = self._heights
        if prepared is None and heights is not None and heights.grid.size == land.size:
            heights.load(land)
            self._due = heights
        else:
            self._link.call(partial(self._show, land, prepared))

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
            if self._due is not None:
                self._stage.show(self._due)
                self._due = None
            return work()

        return self._link.call(up_to_date)

    def _show(self, land: Grid, prepared: HeightTexture | None) -> None:
        heights = prepared or HeightTexture(self._link, land)
        try:
            heights.upload()
            self._stage.show(heights)
        except BaseException:
            heights.release()
            raise
        old, self._heights, self._due = self._heights, heights, None
        if old is not None:
            old.release()
