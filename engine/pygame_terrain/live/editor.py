"""Every change to a Terrain's land goes through here, and so can be undone."""

from collections.abc import Sequence
from functools import partial, reduce

from ..checks import Progress
from ..filtering.passes import Plannable
from ..gpu import filters
from ..gpu.heights import HeightTexture
from ..gpu.links import Link
from ..land import editing
from ..land.brushing import brushed
from ..land.editing import Change
from ..land.grid import Grid
from ..land.heightmap import Heightmap
from ..land.history import Edit, History, Stroke
from ..land.patches import Patch, Patches, hull
from ..steps import running
from ..steps.brush import Brush
from ..steps.protocol import Step
from .shown import Shown


class Replacement(Edit):
    """Another land altogether, and its texture if it has one already."""

    def __init__(self, grid: Grid, heights: HeightTexture | None = None) -> None:
        self.grid, self.heights = grid, heights

    @property
    def nbytes(self) -> int:  # type: ignore[override]
        return self.grid.nbytes

    def absorb(self, newer: Edit) -> bool:
        return True  # the old land comes back, whatever has been done to the new


class Editor:
    """Methods that change the land return where, or None if they changed nothing."""

    def __init__(self, link: Link, shown: Shown, heightmap: Heightmap, undo_bytes: int) -> None:
        self._link, self._shown, self._history = link, shown, History(undo_bytes)
        self.grid = heightmap._grid.editable()
        shown.replace(self.grid)
        self._merging = False
        self._snapshot: Heightmap | None = heightmap

    def snapshot(self) -> Heightmap:
        if self._snapshot is None:
            grid = self.grid
            self._snapshot = Heightmap._adopt(grid.heights.copy(), grid.cell_size, grid.origin)
        return self._snapshot

    def assign(self, heightmap: Heightmap, heights: HeightTexture | None = None) -> Change | None:
        self._begin(merge=False)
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
        self._begin(merge=merge)
        grid = self.grid
        if brush is not None:
            execute = partial(filters.execute_where_quicker, self._link)
            dabs = brushed(grid, brush, steps, seed, execute, progress)
            edits: list[Edit] = [Patches(grid, Patch(*dab)) for dab in dabs if steps]
            for edit in edits:
                self._commit(edit)
            return self._change(edits)
        if not steps:
            return None
        plannable = [step for step in steps if isinstance(step, Plannable)]
        if len(plannable) == len(steps):
            self._merging = merge
            return self._commit(Replacement(self._shown.filtered(plannable, progress)))
        execute = partial(filters.execute, self._link)
        heights, cell = running.run(grid.heights, steps, seed, grid.cell_size, execute, progress)
        return self._commit(Replacement(Grid(heights, cell, grid.origin)))

    def undo(self) -> Change | None:
        return self._change(self._history.undo(self._swap))

    def redo(self) -> Change | None:
        return self._change(self._history.redo(self._swap))

    def _begin(self, *, merge: bool) -> None:
        if self._merging and not merge and self.grid.pending:
            self.grid.complete()  # or history would keep what it derives from, uncounted
        self._history.begin(merge=merge)
        self._merging = self._merging and merge

    def _commit(self, edit: Edit) -> Change | None:
        self._swap(edit)
        self._history.record(edit)
        return self._change([edit])

    def _swap(self, edit: Edit) -> None:
        if isinstance(edit, Patches):
            edit.swap()
            self._shown.touch(edit)
        elif isinstance(edit, Replacement):
            self._shown.replace(edit.grid, edit.heights)
            self.grid, edit.grid, edit.heights = edit.grid, self.grid, None
        self._snapshot = None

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
