"""A recipe's land, made in the background."""

from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import Any

import pygame_terrain as pt

from .state import Land, State


class Job:
    """A job that makes a recipe's land in the background.

    It uses `Terrain.regenerate` where it can. That cannot turn a map into a World or back, or
    change a World's span, so those jobs run on a thread of their own.
    """

    def __init__(self, terrain: pt.Terrain, state: State, recipe: pt.Recipe) -> None:
        self.state, self.progress = state, 0.0
        self._cancelled = False
        world = recipe.world() if state.endless else None
        self._has_own_thread = (world and world.span) != (terrain.world and terrain.world.span)
        self._future: Future[Any]
        # The recipe's seed moves its Zones, which `regenerate` would leave where they are written.
        self._has_own_thread |= any(map(_has_zone, recipe.steps))
        if self._has_own_thread:
            thread = ThreadPoolExecutor(1)
            self._future = thread.submit(self._make, recipe, world)
            thread.shutdown(wait=False)
        else:
            self._future = terrain.regenerate(
                *recipe.steps,
                seed=recipe.seed,
                size=None if world else recipe.size,
                cell_size=recipe.cell_size,
                progress=self._report,
            )

    @property
    def has_failed(self) -> bool:
        return self._future.cancelled() or (self._future.done() and bool(self._future.exception()))

    @property
    def land(self) -> Land | None:
        """Finished land, if the Terrain will not swap it in by itself."""
        made = self._has_own_thread and self._future.done() and not self.has_failed
        return self._future.result() if made else None

    def raise_error(self) -> None:
        """Raise the job's error, if it has one. A job that was cancelled has none."""
        if not self._future.cancelled():
            self._future.result()

    def cancel(self) -> None:
        self._cancelled = True
        self._future.cancel()

    def _make(self, recipe: pt.Recipe, world: pt.World | None) -> Land:
        if world is None:
            return recipe.generate(progress=self._report)
        # This finds the World's height range now, so that no frame waits for it.
        world.region((0, 0), 2, progress=self._report)
        return world

    def _report(self, fraction: float) -> None:
        if self._cancelled and self._has_own_thread:
            raise CancelledError
        self.progress = fraction


def _has_zone(step: object) -> bool:
    inner = (step.mask, *step.steps) if isinstance(step, pt.Where) else ()
    return isinstance(step, pt.Zone) or any(map(_has_zone, inner))
