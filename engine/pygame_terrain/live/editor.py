"""Every change to a Terrain goes through here, and so can be undone."""

from collections.abc import Iterable, Sequence
from functools import partial

from numpy.typing import ArrayLike

from ..checks import Progress
from ..filtering.passes import Plannable
from ..gpu import filters
from ..gpu.heights import HeightTexture
from ..gpu.links import Link
from ..land.background import editable
from ..land.brushing import brushed
from ..land.grid import Grid, Subgrid
from ..land.heightmap import Heightmap
from ..land.materials import Material
from ..land.paint.paint import Paint
from ..land.roads import grading
from ..land.srgb import Color
from ..land.world import World
from ..render.stage import Source
from ..steps import running
from ..steps.brush import Brush
from ..steps.protocol import Step
from .edits import Painting, Repainting, Replacement, Sculpting
from .history import Edit, History, Stroke
from .shown import Shown
from .subgrids import Subgrids


class Editor:
    """Each change returns the edits that it made: none, if it came to nothing."""

    def __init__(self, link: Link, shown: Shown, land: Heightmap | World, undo_bytes: int) -> None:
        self._link, self.shown, self._history = link, shown, History(undo_bytes)
        self._snapshot = land if isinstance(land, Heightmap) else None  # kept until the next change
        self.busy = False  # while steps run, and the game's `progress` may call back
        self._melting = False  # whether a filter has been merged into this stroke

    def heightmap(self) -> Heightmap:
        """The map as it is now."""
        grid = self.shown.land
        if not isinstance(grid, Grid):
            raise AttributeError(
                "this Terrain shows a World, which is too large to be a heightmap: use "
                "terrain.world, or terrain.world.region(origin, size)"
            )
        if self._snapshot is None:
            self._snapshot = Heightmap._adopt(grid.heights.copy(), grid.cell_size, grid.origin)
        return self._snapshot

    def assign(self, land: Heightmap | World, prepared: Source | None = None) -> Stroke:
        """New land, with no paint."""
        self._begin(merge=False)
        if isinstance(land, World):
            _ = land._reference  # as in `_applied`
        new = prepared.grid if isinstance(prepared, HeightTexture) else editable(land)
        bare = Paint(land._land)
        stroke = self._commit(Replacement(self.shown, new, prepared), Repainting(self.shown, bare))
        self._snapshot = land if isinstance(land, Heightmap) else None
        return stroke

    def apply(
        self,
        steps: Sequence[Step],
        seed: int,
        brush: Brush | None,
        progress: Progress | None,
        *,
        merge: bool,
    ) -> Stroke:
        self._begin(merge=merge)
        self.busy = True
        try:
            edits = self._applied(steps, seed, brush, progress)
        finally:
            self.busy = False
        self._melting |= merge and brush is None
        return self._commit(*edits) if steps else []

    def paint(self, material: "Material | Color | None", brush: Brush, *, merge: bool) -> Stroke:
        self._begin(merge=merge)
        pages = self.shown.paint.stroke(material, brush)
        return self._commit(Painting(self.shown.paint, pages)) if pages else []

    def road(self, points: ArrayLike, width: float, material: "Material | Color | None") -> Stroke:
        self._begin(merge=False)
        land, paint = self.shown.land, self.shown.paint
        road = grading.build(self.shown.ground, paint, points, width, material)
        edits: list[Edit] = [Painting(paint, road.paint)] if road.paint else []
        if isinstance(land, Grid):
            edits += self._sculpting(land, road.subgrids)
        elif road.subgrids:
            for rows, columns, heights in road.subgrids:
                land = land._edited(columns.start, rows.start, heights)
            edits.append(Replacement(self.shown, land))
        return self._commit(*edits)

    def undo(self) -> Stroke:
        self._refuse_if_busy()
        return self._made(self._history.undo())

    def redo(self) -> Stroke:
        self._refuse_if_busy()
        return self._made(self._history.redo())

    def _applied(
        self, steps: Sequence[Step], seed: int, brush: Brush | None, progress: Progress | None
    ) -> list[Edit]:
        """The edits that steps come to. None of them is made yet."""
        shown, land = self.shown, self.shown.land
        if isinstance(land, World):
            if brush is None and not all(isinstance(step, Plannable) for step in steps):
                world = land.apply(*steps, seed=seed)
                world._survey(progress)  # a step that fails does so now, not in every frame
            else:
                world = land.apply(*steps, seed=seed, brush=brush, progress=progress)
            return [] if world is land else [Replacement(shown, world)]
        if brush is not None:
            execute = partial(filters.execute_where_quicker, self._link)
            return self._sculpting(land, brushed(land, brush, steps, seed, execute, progress))
        if not steps:
            return []
        plannable = [step for step in steps if isinstance(step, Plannable)]
        if len(plannable) == len(steps):
            return [Replacement(shown, shown.filtered(plannable, progress))]
        execute = partial(filters.execute, self._link)
        heights, cell = running.run(land.heights, steps, seed, land.cell_size, execute, progress)
        grid = Grid(heights, cell, land.origin)
        paint = shown.paint.refitted(grid)
        moved = [] if paint is shown.paint else [Repainting(shown, paint)]
        return [Replacement(shown, grid), *moved]

    def _sculpting(self, grid: Grid, dabs: Iterable[Subgrid]) -> list[Edit]:
        return [Sculpting(self.shown, Subgrids(grid, dab)) for dab in dabs]

    def _refuse_if_busy(self) -> None:
        if self.busy:
            raise RuntimeError(
                "a step or `progress` may draw or query its Terrain, but not change it: "
                "do that after `apply` returns"
            )

    def _begin(self, *, merge: bool) -> None:
        self._refuse_if_busy()
        if self._melting and not merge:
            self._melting = False
            if isinstance(self.shown.land, Grid):
                self.shown.land.complete()  # or history would keep what it derives from, uncounted
        self._history.begin(merge=merge)

    def _commit(self, *edits: Edit) -> Stroke:
        self._history.make(edits)
        return self._made(list(edits))

    def _made(self, stroke: Stroke) -> Stroke:
        if not all(isinstance(edit, Painting) for edit in stroke):
            self._snapshot = None
        return stroke
