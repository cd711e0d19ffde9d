"""The land that the demo is working on, and how it came to be."""

import time
from collections import deque
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any

import pygame_terrain as pt

from . import menu

MEMORY = 1 << 28  # bytes of raw land kept for undo


@dataclass(frozen=True)
class State:
    """The land on show is `raw` after `passes` of `filter`. With no `raw`, it is raw itself."""

    name: str
    recipe: pt.Recipe | None = None
    raw: pt.Heightmap | None = None
    filter: str = "Box"
    passes: int = 0
    stretch: float = 1  # how many times steeper it is shown than its file has it


class Workbench:
    """Every change goes through here, to keep a State for each of the Terrain's undo steps."""

    def __init__(self, terrain: pt.Terrain, state: State) -> None:
        self.terrain, self.state = terrain, state
        self.on_gpu = True
        self.smoothing_time = ""
        self.progress = 0.0
        self._past, self._future = deque[State](maxlen=100), deque[State]()
        self._coming: tuple[Future[pt.Heightmap], State, _Smoother] | None = None
        self._dress()

    @property
    def busy(self) -> bool:
        return self._coming is not None

    @property
    def wanted(self) -> State:
        """The land that is on its way, or else that on show."""
        return self._coming[1] if self._coming else self.state

    def draw(self, camera: pt.Camera) -> None:
        """Draw, and raise what a regeneration has failed with."""
        self.terrain.on_change = self._arrive  # nothing else changes the land during a draw
        try:
            self.terrain.draw(camera)
        finally:
            self.terrain.on_change = None
        if self._coming and (future := self._coming[0]).done():
            if future.cancelled():
                self._coming = None
            elif error := future.exception():
                self._coming = None
                raise error

    def regenerate(self, name: str, recipe: pt.Recipe, passes: int) -> None:
        smoother, self.progress = _Smoother(self.state.filter, passes), 0.0
        future = self.terrain.regenerate(
            *recipe.steps,
            smoother,
            seed=recipe.seed,
            size=recipe.size,
            cell_size=recipe.cell_size,
            progress=lambda fraction: setattr(self, "progress", fraction),
        )
        self._coming = future, State(name, recipe, None, smoother.filter, passes), smoother

    def open(self, name: str, land: pt.Heightmap, stretch: float) -> None:
        self.terrain.heightmap = land
        self._record(State(name, filter=self.state.filter, stretch=stretch))
        self._dress()

    def smooth(self, filter: str, passes: int) -> None:
        """Show the raw land after that many passes."""
        state, terrain, start = self.state, self.terrain, time.perf_counter()
        if passes == state.passes == 0:
            self.state = replace(state, filter=filter)
            return
        raw = state.raw or terrain.heightmap
        step = menu.smoothing(filter, passes, raw)
        if self.on_gpu and filter == state.filter and passes > state.passes:
            terrain.apply(menu.smoothing(filter, passes - state.passes, raw))
        elif self.on_gpu:
            terrain.heightmap = raw
            terrain.apply(step, merge=True)
        else:
            terrain.heightmap = raw.apply(step)
        where = "GPU" if self.on_gpu else "CPU"
        self.smoothing_time = f"{1000 * (time.perf_counter() - start):.1f} ms on the {where}"
        self._record(replace(state, raw=raw, filter=filter, passes=passes))

    def sculpt(self, step: pt.Step, brush: pt.Brush, *, same_stroke: bool) -> None:
        """Sculpted land counts as raw, so that smoothing less does not wipe the work out."""
        self.terrain.apply(step, brush=brush, merge=same_stroke)
        if not same_stroke:
            self._record(replace(self.state, raw=None, passes=0))

    def undo(self) -> None:
        if self._past and self.terrain.undo():
            self._travel(self._past, self._future)

    def redo(self) -> None:
        if self._future and self.terrain.redo():
            self._travel(self._future, self._past)

    def _travel(self, source: deque[State], destination: deque[State]) -> None:
        destination.append(self.state)
        self.state = source.pop()
        if self.state.recipe != destination[-1].recipe:
            self._dress()

    def _arrive(self, change: pt.Change) -> None:
        if self._coming is not None:
            (_, state, smoother), self._coming = self._coming, None
            restyled = state.name != self.state.name or _style(state) != _style(self.state)
            self._record(replace(state, raw=smoother.raw))
            if restyled:
                self._dress()

    def _record(self, state: State) -> None:
        self._past.append(self.state)
        self._future.clear()
        self.state = state
        while sum({id(s.raw): s.raw.heights.nbytes for s in self._past if s.raw}.values()) > MEMORY:
            self._past.popleft()

    def _dress(self) -> None:
        self.terrain.look.palette, self.terrain.look.water_level = _style(self.state)


def _style(state: State) -> tuple[str, float | None]:
    recipe = state.recipe or pt.Recipe()
    return recipe.palette, recipe.water_level


class _Smoother:
    """A step of the demo's own: it smooths new land in the background, and keeps it raw too."""

    def __init__(self, filter: str, passes: int) -> None:
        self.filter, self._passes = filter, passes
        self.raw: pt.Heightmap | None = None

    def apply(self, heights: Any, context: pt.StepContext) -> Any:
        self.raw = pt.Heightmap(heights, cell_size=context.cell_size)
        return menu.smoothing(self.filter, self._passes, self.raw).apply(heights, context)
