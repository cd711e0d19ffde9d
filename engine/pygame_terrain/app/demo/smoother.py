"""Smoothing that can be taken off again."""

import time

import pygame_terrain as pt

from . import filters
from .state import Land, assign, land_of


class Smoother:
    """Keeps the smoothing as the newest of the Terrain's undo steps.

    Smoothing less is then an `undo` and an `apply`, which keep the paint and stay on the GPU.
    """

    def __init__(self, terrain: pt.Terrain) -> None:
        self._terrain = terrain
        self.on_gpu, self.last_took = True, ""
        self._applied: list[pt.Step] = []  # each is one of the Terrain's undo steps
        self._raw: Land | None = None  # the unsmoothed land, for a map too large to undo

    def show(self, filter: str, passes: int) -> None:
        """Show the raw land after that many passes."""
        self._restack(filters.exactly(filter, passes, self._terrain))

    def preview(self, filter: str, settled: int, passes: float) -> None:
        """Show about `passes` passes.

        Where it can, it adds to the `settled` passes, so that a World need not be made again.
        """
        kept, terrain = settled if passes >= settled else 0, self._terrain
        self._restack(
            filters.exactly(filter, kept, terrain) + filters.roughly(filter, passes - kept, terrain)
        )

    def bury(self) -> list[pt.Step]:
        """Note that a later change covers the smoothing in the history, and return its steps."""
        buried, self._applied, self._raw = self._applied, [], None
        return buried

    def uncover(self, buried: list[pt.Step]) -> None:
        """Note that the later change was undone, so that these steps are the newest again."""
        self._applied, self._raw = buried, None

    def _restack(self, steps: list[pt.Step]) -> None:
        steps, applied, terrain = self._placed(steps), self._applied, self._terrain
        if steps and not applied and self._raw is None:
            self._raw = land_of(terrain)
        while applied != steps[: len(applied)]:
            applied.pop()
            if not terrain.undo():
                applied.clear()
                if self._raw:
                    assign(terrain, self._raw)
        for step in steps[len(applied) :]:
            start, where = time.perf_counter(), "GPU" if self.on_gpu else "CPU"
            terrain.apply(step)
            applied.append(step)
            self.last_took = f"{1000 * (time.perf_counter() - start):.1f} ms on the {where}"

    def _placed(self, steps: list[pt.Step]) -> list[pt.Step]:
        """Wrap the steps to run on the CPU, if that was chosen: a Where always runs in NumPy."""
        return steps if self.on_gpu else [pt.Where(step) for step in steps]
