"""Particle deposition: wandering vents drop grains, which pile up into hills."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..arrays import resample
from ..checks import Heights, Pair, Progress
from ..progress import between
from . import running
from .drainage import RING
from .filters import Gaussian
from .protocol import StepContext

Mode: TypeAlias = Literal["stick", "roll"]
MAX_PARTICLES = 50_000_000
WALK = 4000  # grains that one vent drops
MOVE_CHANCE = 0.1  # the chance that a vent moves between two grains
VENTS = 128  # vents that are simulated together
COARSE = 129  # samples along the side of the grid that a default pile is built on
SOFTENING = 1.2  # a sigma, in samples of the coarse grid
DROPPING = 0.9  # the share of the progress that dropping the grains takes


@dataclass(frozen=True)
class ParticleDeposition:
    """Add `particles` grains, each `displacement` high, dropped along random walks.

    In "stick" mode a grain stays where it falls. In "roll" mode it runs down the pile until no
    neighbour is lower. `displacement` may be (first, last). With `particles` left out, the pile
    is built on a grid of about 129 samples, softened and enlarged, so that it suits any map size.
    """

    particles: int | None = None
    displacement: float | Pair | None = None
    mode: Mode = "roll"

    def __post_init__(self) -> None:
        checks.choice("mode", self.mode, get_args(Mode))
        if self.particles is not None:
            count = checks.whole("particles", self.particles, 0, MAX_PARTICLES)
            checks.settle(self, particles=count)
        if self.displacement is not None:
            given = checks.one_or_pair("displacement", self.displacement, checks.number)
            checks.settle(self, displacement=given)

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        grain = 1.0 if self.particles is not None else max(1, (max(heights.shape) - 1) / COARSE)
        depth, width = (max(2, round((side - 1) / grain) + 1) for side in heights.shape)
        count = 8 * depth * width if self.particles is None else self.particles
        default = grain * (0.6 if self.mode == "roll" else 0.1)
        given = default if self.displacement is None else self.displacement
        first, last = checks.pair("displacement", given, checks.number)

        pile, dropping = _Pile(depth, width), between(context.progress, 0, DROPPING)
        for start in range(0, count, WALK * VENTS):
            number = np.arange(start, min(start + WALK * VENTS, count))
            amounts = first + (last - first) * number / max(1, count - 1)
            vents = -(-len(number) // WALK)
            starts = (context.random(vents, 2) * (depth, width)).astype(int)
            dice = context.random(WALK, vents, 2) / MOVE_CHANCE
            moves = (dice < 0.5).astype(int) - ((dice >= 0.5) & (dice < 1))
            z, x = (starts + moves.cumsum(axis=0)).reshape(-1, 2)[: len(number)].T
            cells = pile.cell(z % depth, x % width)
            for i in range(0, len(number), vents):
                dropping((start + i) / count)
                pile.drop(cells[i : i + vents], amounts[i : i + vents], self.mode == "roll")
        pile.settle(between(dropping, 1, 1))
        added = pile.heights()
        if self.particles is None:
            soft, _ = running.run(added, [Gaussian(SOFTENING)], 0, context.cell_size)
            added = resample(soft, heights.shape, between(context.progress, DROPPING, 1)).clip(0)
        heights += added
        return heights


class _Pile:
    """Grains at rest and grains rolling.

    Grains are steered by whole counts of grains, not by heights, so rounding cannot divert one.
    """

    def __init__(self, depth: int, width: int) -> None:
        self._row_length = width + 2
        wall = np.iinfo(np.int32).max
        self._counts = np.pad(np.zeros((depth, width), np.int32), 1, constant_values=wall).ravel()
        self._heights = np.zeros(len(self._counts), np.float32)
        self._ring = np.array([z * self._row_length + x for z, x in RING])
        self._cells, self._amounts = np.empty(0, np.intp), np.empty(0)

    def cell(self, z: NDArray[np.intp], x: NDArray[np.intp]) -> NDArray[np.intp]:
        return (z + 1) * self._row_length + x + 1

    def drop(self, cells: NDArray[np.intp], amounts: checks.Doubles, roll: bool) -> None:
        if not roll:
            np.add.at(self._heights, cells, amounts)
            return
        self._cells = np.concatenate([self._cells, cells])
        self._amounts = np.concatenate([self._amounts, amounts])
        self._roll()

    def settle(self, progress: Progress) -> None:
        while len(self._cells):
            progress(0.0)
            self._roll()

    def heights(self) -> Heights:
        return self._heights.reshape(-1, self._row_length)[1:-1, 1:-1]

    def _roll(self) -> None:
        """Move every rolling grain one cell, or bring it to rest."""
        cells = self._cells
        # Turning the ring breaks ties another way each time; a fixed order would favour one side.
        self._ring = np.roll(self._ring, 3)
        lowest = cells + self._ring[self._counts[cells[:, None] + self._ring].argmin(axis=1)]
        rolls = self._counts[lowest] < self._counts[cells]
        (stopped,) = (~rolls).nonzero()
        rests = stopped[np.unique(cells[stopped], return_index=True)[1]]  # one to a cell at a time
        self._counts[cells[rests]] += 1
        self._heights[cells[rests]] += self._amounts[rests]
        self._cells = np.delete(np.where(rolls, lowest, cells), rests)
        self._amounts = np.delete(self._amounts, rests)
