"""What a Level and the Terrains that draw it share: the landscape, its history and the Look."""

import threading
import weakref
from collections.abc import Callable
from functools import partial
from typing import Protocol

from ..land import heightmap as heightmaps
from ..land.editing import Change
from ..land.grid import Grid
from ..land.heightmap import Heightmap
from ..land.landscape import Landscape
from ..land.world import World
from ..render.look import Look
from .changes import EVERYTHING, NOTHING, Difference
from .edits import Edit
from .history import History


class Listener(Protocol):
    on_change: Callable[[Change], object] | None


class Editor:
    """Every change goes through here. Any thread may ask for one, and they are made one at a time.

    A change is worked out on the side, and takes effect by one assignment to the history. So an
    error or an interrupt leaves the old landscape or the new one, and never a mixture.
    """

    def __init__(self, landscape: Landscape, look: Look, undo_bytes: int) -> None:
        self.look, self.undo_bytes = look, undo_bytes
        self._history = History(landscape, undo_bytes)
        self.ready: Landscape | None = landscape  # `now`, or None until its heights are checked out
        self.listeners: list[weakref.ref[Listener]] = []
        self.changing: int | None = None  # the thread that is making a change
        self._one_at_a_time, self._swapping = threading.Lock(), threading.RLock()
        self._snapshot: tuple[object, Heightmap] | None = None  # and the heights that it is of

    @property
    def now(self) -> Landscape:
        if (ready := self.ready) is not None:
            return ready
        with self._swapping:
            now = self._history.now
            now.heights.check_out()
            if self._snapshot is not None and self._snapshot[0] is not now.heights:
                self._snapshot = None
            self.ready = now
            return now

    def heightmap(self) -> Heightmap:
        """A copy of the map as it is now, which is kept until the heights change."""
        with self._swapping:
            now = self.now
            if not isinstance(grid := now.land, Grid):
                raise AttributeError(
                    "this land is a World, which is too large to be a heightmap: use "
                    "terrain.world, or terrain.world.region(origin, size)"
                )
            if self._snapshot is None:
                copy = heightmaps.adopt(
                    grid.heights.copy(), grid.cell_size, grid.origin, water=grid.water
                )
                self._snapshot = now.heights, copy
            return self._snapshot[1]

    def remember(self, given: Heightmap | World, copy: Grid | World) -> None:
        """While our `copy` of a game's Heightmap is unchanged, that will do as the snapshot."""
        with self._swapping:
            if isinstance(given, Heightmap) and (now := self.now).land is copy and not copy.version:
                self._snapshot = now.heights, given

    def read(self, reader: Callable[[Landscape], object]) -> None:
        """Call `reader` with the landscape, and let no other thread change a map meanwhile."""
        with self._swapping:
            reader(self.now)

    def restart(self, landscape: Landscape) -> None:
        """Take another landscape, with no way back."""
        self._change(lambda history: (History(landscape, history.budget), NOTHING))

    def edit(self, make: Callable[[Landscape], Edit], *, merge: bool = False) -> None:
        self._change(partial(self._edited, make, merge))

    def undo(self) -> bool:
        return self._change(
            lambda old: (old.undone(), old.past[-1].difference) if old.past else (old, NOTHING)
        )

    def redo(self) -> bool:
        return self._change(
            lambda old: (old.redone(), old.future[-1].difference) if old.future else (old, NOTHING)
        )

    def _edited(
        self, make: Callable[[Landscape], Edit], merge: bool, history: History
    ) -> tuple[History, Difference]:
        self._history = history = history.begun(merge=merge)
        new, difference = make(old := history.now)
        if self.look.foliage and difference.heights and difference != EVERYTHING:
            new = new.holding_scale_of(old, self.look.water_level)
        return history.after(new, difference), difference

    def _change(self, make: Callable[[History], tuple[History, Difference]]) -> bool:
        """Returns whether anything changed."""
        thread = threading.get_ident()
        if self.changing == thread:
            raise RuntimeError(
                "a step or `progress` may draw or query its Terrain, but not change it: "
                "do that after `apply` returns"
            )
        with self._one_at_a_time:
            try:
                self.changing = thread
                _ = self.now  # in case the last change was interrupted
                history, difference = make(self._history)
                with self._swapping:
                    self.ready = None
                    self._history = history
                    land = self.now.land
            finally:
                self.changing = None
        if difference.samples.is_empty:
            return False
        for listener in [each() for each in self.listeners]:
            if listener is not None and listener.on_change is not None:
                listener.on_change(difference.as_change(land))
        return True
