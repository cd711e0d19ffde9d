"""Every change to a Terrain's land goes through here, and so can be undone."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import TypeVar

from ..checks import Progress
from ..gpu import pingpong
from ..gpu.heights import HeightTexture
from ..gpu.links import Link
from ..land import editing
from ..land.brushing import brushed
from ..land.editing import Change
from ..land.grid import Grid
from ..land.heightmap import Heightmap
from ..land.history import Edit, History, Stroke
from ..land.patches import Patch, Patches, hull
from ..render.stage import Stage
from ..steps import running
from ..steps.brush import Brush
from ..steps.protocol import Step

T = TypeVar("T")


class Replacement(Edit):
    """Another land altogether, and its texture if it has one already."""

    def __init__(self, grid: Grid, heights: HeightTexture | None = None) -> None:
        self.grid, self.heights = grid, heights

    @property
    def nbytes(self) -> int:  # type: ignore[override]
        return self.grid.heights.nbytes

    def absorb(self, newer: Edit) -> bool:
        return True  # the old land comes back, whatever has been done to the new


class Editor:
    """Methods that change the land return where, or None if they changed nothing."""

    def __init__(self, link: Link, stage: Stage, heightmap: Heightmap, undo_bytes: int) -> None:
        self._link, self._stage, self._history = link, stage, History(undo_bytes)
        self.grid = heightmap._grid.editable()
        self._heights = link.call(partial(self._show, self.grid, None))
        self._snapshot: Heightmap | None = heightmap

    def snapshot(self) -> Heightmap:
        if self._snapshot is None:
            grid = self.grid
            self._snapshot = Heightmap._adopt(grid.heights.copy(), grid.cell_size, grid.origin)
        return self._snapshot

    def assign(self, heightmap: Heightmap, heights: HeightTexture | None = None) -> Change | None:
        self._history.begin(merge=False)
        grid = heightmap._grid.editable() if heights is None else heights.grid
        change = self._commit(Replacement(grid, heights))
        self._snapshot = heightmap
        return change

    def apply(
        self,
        steps: Sequence[Step],
        seed: int,
        brush: Brush | None,
        progress: Progress | None,
        *,
        merge: bool,
    ) -> Change | None:
        self._history.begin(merge=merge)
        grid, execute = self.grid, partial(pingpong.execute, self._link)
        if brush is not None:
            dabs = brushed(grid, brush, steps, seed, execute, progress)
            edits: list[Edit] = [Patches(grid, Patch(*dab)) for dab in dabs if steps]
            for edit in edits:
                self._commit(edit)
            return self._change(edits)
        if not steps:
            return None
        heights, cell = running.run(grid.heights, steps, seed, grid.cell_size, execute, progress)
        return self._commit(Replacement(Grid(heights, cell, grid.origin)))

    def undo(self) -> Change | None:
        return self._change(self._history.undo(self._swap))

    def redo(self) -> Change | None:
        return self._change(self._history.redo(self._swap))

    def frame(self, work: Callable[[], T]) -> T:
        """Run the renderer's `work`, with the GPU's heights up to date."""

        def up_to_date() -> T:
            self._heights.upload()
            return work()

        return self._link.call(up_to_date)

    def _commit(self, edit: Edit) -> Change | None:
        self._swap(edit)
        self._history.record(edit)
        return self._change([edit])

    def _swap(self, edit: Edit) -> None:
        if isinstance(edit, Patches):
            edit.swap()
            for rows, columns, _ in edit:
                self._heights.touch(rows, columns)
            self._stage.touch(edit.rows, edit.columns)
        elif isinstance(edit, Replacement):
            self._link.call(partial(self._replace, edit.grid, edit.heights))
            self.grid, edit.grid, edit.heights = edit.grid, self.grid, None
        self._snapshot = None

    def _replace(self, grid: Grid, heights: HeightTexture | None) -> None:
        old = self._heights
        if heights is None and grid.size == old.grid.size:
            old.load(grid)
            old.upload()
            self._stage.show(old)
        else:
            self._heights = self._show(grid, heights)
            old.release()

    def _show(self, grid: Grid, heights: HeightTexture | None) -> HeightTexture:
        heights = heights or HeightTexture(self._link.device, grid)
        try:
            heights.upload()
            self._stage.show(heights)
        except BaseException:
            heights.release()
            raise
        return heights

    def _change(self, stroke: Stroke) -> Change | None:
        if not stroke:
            return None
        patches = [edit for edit in stroke if isinstance(edit, Patches)]
        if len(patches) < len(stroke):
            width, depth = self.grid.size
            return editing.change(self.grid, slice(0, depth), slice(0, width))
        rows = reduce(hull, (edit.rows for edit in patches))
        columns = reduce(hull, (edit.columns for edit in patches))
        return editing.change(self.grid, rows, columns)
