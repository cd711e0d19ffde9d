"""Turning a list of steps into a World's layers, as `running.py` runs them on a map."""

import os
from collections import Counter
from collections.abc import Sequence

from .. import checks
from ..checks import Heights, Progress
from ..endless.fields import Field
from ..endless.layers import Layer, check_reach
from ..endless.region import Region
from ..progress import share
from .protocol import Step, StepContext
from .running import is_built_in

INSTEAD = {
    "Island": "for islands, add Relief(submerged=0.6), or choose where land rises with Where",
    "Resize": "give the World another cell_size and span",
    "ParticleDeposition": "Circles(direction='up') heaps up hills too",
}


def stack(below: Layer, steps: Sequence[Step], seed: int | str, seen: Counter[str]) -> Layer:
    """The top layer after the steps. `seen` counts the random streams taken, and is updated."""
    for step in steps:
        kind = type(step).__name__
        stream = f"{seed}/{kind}/{seen[f'{seed}/{kind}']}"
        seen[f"{seed}/{kind}"] += 1
        if getattr(step, "edges", None) == "wrap" and is_built_in(step):
            raise ValueError(f'a World has no edges for {kind} to wrap: leave edges="wrap" out')
        if not is_built_in(step):
            below = _Foreign(below, step, stream)
        elif hasattr(step, "_endless"):
            below = step._endless(below, stream)
        else:
            raise ValueError(
                f"{kind} needs a whole map, and a World is endless: {INSTEAD[kind]}, or apply it "
                "to a region()"
            )
    return below


class _Foreign(Layer):
    """A game's own steps. They run on fixed blocks, as their rounding may follow the window.

    Several in a row share their blocks, or each would need a wider ring of them than the last.
    """

    def __init__(self, below: Layer, step: Step, stream: str) -> None:
        kind, reach = type(step).__name__, getattr(step, "reach", None)
        if reach is None:
            raise ValueError(
                f"{kind} has no reach, and a World is endless: give it a `reach` attribute, the "
                "most samples away that its result depends on, or apply it to a region()"
            )
        self._margin: int = checks.whole(f"the reach of {kind}", reach, 0)
        self._steps: list[tuple[Step, str]] = [(step, stream)]
        if isinstance(below, _Foreign):
            self._margin += below._margin
            self._steps[:0] = below._steps
            below = below._source
        self._source: Layer = below
        super().__init__(below, os.urandom(16), nested=True)  # nothing tells us what it will do
        self.below = None
        self.total_reach += self._margin
        check_reach(self.total_reach)

    def shape(self, heights: Heights, region: Region, progress: Progress) -> Heights:
        return Field((self.key, "own"), self._make).read(region, progress)

    def _make(self, block: Region, progress: Progress) -> Heights:
        window = block.padded(self._margin)
        heights = self._source.read(window, progress)
        across, down = (side * 2**block.level for side in self.cell_size)
        for index, (step, stream) in enumerate(self._steps):
            kind, part = type(step).__name__, share(progress, index, len(self._steps))
            context = StepContext(f"{stream}/{tuple(block)}", (across, down), part)
            result = step.apply(heights, context)
            heights = checks.heights(result, copy=True, source=f"the heights from {kind}")
            if heights.shape != window.shape:
                raise ValueError(f"{kind} changed the size of its heights, which a World cannot do")
        return heights[block.within(window)]
