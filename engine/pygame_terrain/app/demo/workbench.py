"""The land that the demo is working on, and its history of changes."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import pygame_terrain as pt

from . import filters
from .job import Job
from .smoother import Smoother
from .state import USUAL_PALETTE, Dab, Land, State, assign, has_plants, land_of

MAX_UNDO_STEPS = 100


class Workbench:
    """Makes every change to the demo's land, and keeps its own undo and redo.

    Returning to another amount of smoothing takes an `apply`, which clears the Terrain's own redo.
    So an edit is redone by making it again.
    """

    terrain: pt.Terrain
    state: State
    smoother: Smoother
    planted: bool

    def __init__(self, terrain: pt.Terrain, state: State, *, planted: bool) -> None:
        self.making: Job | None = None
        self._take(terrain, state, planted)

    @property
    def wanted(self) -> State:
        """The state of the land that is being made, or else of the land that is shown."""
        return self.making.state if self.making else self.state

    @contextmanager
    def receiving(self, arrived: Callable[[], object]) -> Iterator[pt.Terrain]:
        """A block to draw in. Finished land is swapped in during it, or its error is raised."""
        self.terrain.on_change = lambda change: self._arrive(arrived)
        try:
            if self.making and (land := self.making.land):
                assign(self.terrain, land)
            yield self.terrain
        except Exception:
            self.cancel()
            raise
        finally:
            self.terrain.on_change = None
        if self.making and self.making.has_failed:
            making, self.making = self.making, None
            making.raise_error()

    def regenerate(self, name: str, recipe: pt.Recipe, passes: int, *, endless: bool) -> None:
        state = replace(State.of_recipe(name, recipe, endless=endless), passes=passes)
        if endless:
            # Raises for steps that a World refuses, before the current job is cancelled.
            recipe.world()
        self.cancel()
        self.making = Job(self.terrain, state, recipe)

    def cancel(self) -> None:
        if self.making:
            self.making.cancel()
            self.making = None

    def open(self, land: Land, state: State) -> None:
        self.cancel()
        assign(self.terrain, land)
        self._record(replace(state, filter=self.state.filter))
        self._apply_style()

    def open_level(self, level: pt.Terrain, name: str) -> None:
        """Work on another Terrain, with no history."""
        self.release()
        self._take(level, State.of_level(name, level), has_plants(level.look))

    def release(self) -> None:
        self.cancel()
        self.terrain.release()

    def smooth(self, filter: str, passes: int) -> None:
        """Show the raw land after that many passes."""
        passes = min(passes, filters.most(filter, self.terrain))
        state = replace(self.state, filter=filter, passes=passes)
        self.smoother.show(filter, passes)
        if passes != self.state.passes or (passes and filter != self.state.filter):
            self._record(state)
        self.state = state

    def edit(self, dab: Dab, stroke: list[Dab]) -> None:
        """Apply one dab of a stroke.

        The smoothing so far becomes part of the raw land, so that smoothing less keeps the edit.
        """
        changes: list[pt.Change] = []
        goes_on = stroke is self.state.stroke
        if stroke and not goes_on:
            return  # the land was replaced in the middle of this stroke
        self.terrain.on_change = changes.append
        try:
            dab(merge=goes_on)
        finally:
            self.terrain.on_change = None
        if changes:
            stroke.append(dab)
            if not goes_on:
                self._record(replace(self.state, passes=0, stroke=stroke))

    def undo(self) -> None:
        if not self._past:
            return
        now, before, again = self.state, self._past[-1][0], list[Dab]()
        if before.stroke is not now.stroke:
            self.smoother.show(now.filter, 0)
            again = now.stroke or [partial(assign, self.terrain, land_of(self.terrain))]
            if not self.terrain.undo():  # the change was too large for the Terrain's undo memory
                self._past.clear()
                self._become(now)
                return
            self.smoother.uncover(self._past[-1][1])
        self._future.append((now, again))
        self._become(self._past.pop()[0])

    def redo(self) -> None:
        if self._future:
            state, again = self._future.pop()
            for number, dab in enumerate(again):
                dab(merge=number > 0)
            self._leave_for(state)
            self._become(state)

    def plant(self, planted: bool) -> None:
        """Grow a level's own plants, or else those that suit the palette."""
        look, style = self.terrain.look, self.state.style
        own = style["foliage"] if look.palette == style["palette"] else None
        suited = look.palette if isinstance(look.palette, str) else USUAL_PALETTE
        self.planted, look.foliage = planted, (own or suited) if planted else None
        look.biomes = [each if planted else replace(each, foliage=None) for each in style["biomes"]]

    def _take(self, terrain: pt.Terrain, state: State, planted: bool) -> None:
        self.terrain, self.state, self.planted = terrain, state, planted
        self._past = deque[tuple[State, list[pt.Step]]](maxlen=MAX_UNDO_STEPS)
        self._future = deque[tuple[State, list[Dab]]]()
        self.smoother = Smoother(terrain)
        self._apply_style()

    def _arrive(self, arrived: Callable[[], object]) -> None:
        """Record and smooth new land before it is drawn, so that no frame shows it unsmoothed."""
        if self.making:
            state, old, self.making = self.making.state, self.state, None
            passes = min(state.passes, filters.most(old.filter, self.terrain))
            self._record(replace(state, filter=old.filter, passes=passes))
            if (state.name, state.style) != (old.name, old.style):
                self._apply_style()
            self.smoother.show(old.filter, passes)
            arrived()

    def _record(self, state: State) -> None:
        self._leave_for(state)
        self._future.clear()
        self.state = state

    def _leave_for(self, state: State) -> None:
        buried = [] if state.stroke is self.state.stroke else self.smoother.bury()
        self._past.append((self.state, buried))

    def _become(self, state: State) -> None:
        old, self.state = self.state, state
        self.smoother.show(state.filter, state.passes)
        if (state.name, state.style) != (old.name, old.style):
            self._apply_style()

    def _apply_style(self) -> None:
        for setting, value in self.state.style.items():
            setattr(self.terrain.look, setting, value)
        self.plant(self.planted)
