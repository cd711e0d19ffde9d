"""Letting a map's water run for a while, after a stroke has disturbed it."""

import math
from dataclasses import dataclass

import numpy as np

import pygame_terrain as pt

from .state import Dab
from .workbench import Workbench

SECONDS = 15  # that it runs for, after the last dab
STEP = 1 / 30  # of live water. Less may change nothing, and so be missing from a redo.
_ROUND = np.exp(2j * math.pi * np.arange(12) / 12) * np.array([[0.3], [0.7], [1.1]])


@dataclass
class _Flow:
    terrain: pt.Terrain
    seconds: float

    def __call__(self, *, merge: bool) -> None:
        self.terrain.flow(self.seconds, merge=merge)


class RunningWater:
    """The flow is part of the stroke, so one undo takes back both."""

    def __init__(self, bench: Workbench) -> None:
        self._bench, self._left, self._owed = bench, 0.0, 0.0

    def disturb(self, x: float, z: float, radius: float) -> None:
        """Start to run, if a river or a lake is under a brush or beside it."""
        terrain = self._bench.terrain
        if terrain.world is None:
            levels = terrain.get_water_level(x + radius * _ROUND.real, z + radius * _ROUND.imag)
            sea = terrain.look.water_level
            if (levels > (-math.inf if sea is None else sea + 1e-3)).any():
                self._left = SECONDS

    def stop(self) -> None:
        self._left = 0.0

    def update(self, seconds: float, stroke: list[Dab]) -> None:
        if self._left <= 0 or stroke is not self._bench.state.stroke:
            return
        self._left -= seconds
        steps, self._owed = divmod(self._owed + seconds, STEP)
        if not steps:
            return
        self._bench.edit(_Flow(self._bench.terrain, steps * STEP), stroke)
        match stroke[-2:]:  # a redo is much quicker in one call
            case [_Flow() as earlier, _Flow() as later]:
                earlier.seconds += later.seconds
                stroke.pop()
