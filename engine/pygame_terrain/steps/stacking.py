"""Turning a list of steps into a World's stages, as `running.py` runs them on a map."""

import os
import pickle
from collections.abc import Sequence

import numpy as np

from .. import checks
from ..checks import Heights, Progress
from ..endless.fields import Field
from ..endless.stages import Stage, check_reach
from ..progress import share
from ..rect import Rect
from .filters import Filter
from .protocol import Step, StepContext, Streams
from .rivers import NEEDS_ALL, Rivers
from .running import is_built_in
from .shaping import Flatten, Normalize, Raise, Relief, Terrace
from .where import Where
from .zone import Zone

# How many heights of level land a game's step is tried on, to estimate its effect in the far view.
FAR_HEIGHTS = 33
UNSEEDED = Filter, Flatten, Normalize, Raise, Relief, Terrace
INSTEAD = {
    "Island": "for islands, add Relief(submerged=0.6), or choose where land rises with Where",
    "Resize": "give the World another cell_size and span",
    "ParticleDeposition": "Circles(direction='up') heaps up hills too",
}


def stack(below: Stage, steps: Sequence[Step], streams: Streams) -> Stage:
    """The top stage after the steps. One with no endless meaning is refused."""
    for step in steps:
        kind, stream = type(step).__name__, streams.take(step)
        if not is_built_in(step):
            below = _CustomStage(below, step, stream)
        elif getattr(step, "edges", None) == "wrap":
            raise ValueError(f'a World has no edges for {kind} to wrap: leave edges="wrap" out')
        elif isinstance(step, Rivers):
            raise ValueError(NEEDS_ALL)
        elif isinstance(step, Where):
            below = step._stacked(below, stream, streams, stack)
        elif hasattr(step, "_endless"):
            below = step._endless(below, stream)
        else:
            raise ValueError(
                f"{kind} needs a whole map, and a World is endless: {INSTEAD[kind]}, or apply it "
                "to a region()"
            )
    return below


def is_seeded(step: Step) -> bool:
    """Whether a step may draw random numbers."""
    if isinstance(step, Where):
        return step.mask is not None or any(map(is_seeded, step.steps))
    return not (is_built_in(step) and isinstance(step, UNSEEDED))


def identity(step: Step | Zone) -> object:
    """Plain data that is the same for equal steps, in any process."""
    if not is_built_in(step):
        return _pickled(step) or (
            type(step).__qualname__,
            [(name, _pickled(value)) for name, value in getattr(step, "__dict__", {}).items()],
        )
    if isinstance(step, Zone):
        return identity(step.generator), step.share, step.seed
    if isinstance(step, Where):
        inner = [each and identity(each) for each in (step.mask, *step.steps)]
        return step.height, step.slope, step.fade, inner
    return getattr(step, "_identity", None) or repr(step)


def _pickled(value: object) -> bytes | None:
    """The value's pickle, or None if it has none, as a lambda, a lock or a local class has not."""
    try:
        return pickle.dumps(value, 4)
    except (pickle.PicklingError, AttributeError, TypeError, ValueError):
        return None


class _CustomStage(Stage):
    """A stage for a game's own steps.

    They always run on the same blocks, because their rounding may depend on the window that they
    are given. Several in a row share one stage, or each would need a wider ring of blocks than the
    last.
    """

    def __init__(self, below: Stage, step: Step, stream: str) -> None:
        kind, reach = type(step).__name__, getattr(step, "reach", None)
        if reach is None:
            raise ValueError(
                f"{kind} has no reach, and a World is endless: give it a `reach` attribute, the "
                "most samples away that its result depends on, or apply it to a region()"
            )
        self._margin: int = checks.whole(f"the reach of {kind}", reach, 0)
        self._steps: list[tuple[Step, str]] = [(step, stream)]
        if isinstance(below, _CustomStage):
            self._margin += below._margin
            self._steps[:0] = below._steps
            below = below._source
        self._source: Stage = below
        # Its key is random, because we cannot know whether two such steps do the same.
        super().__init__(below, os.urandom(16), nested=True)
        self.below = None
        self.total_reach += self._margin
        check_reach(self.total_reach)

    def shape(self, heights: Heights, region: Rect, progress: Progress) -> Heights:
        return Field((self.key, "own"), self._make).read(region, progress)

    def _make(self, block: Rect, progress: Progress) -> Heights:
        if block.level == 0 or self._margin == 0:
            window = block.padded(self._margin)
            return self._run(self._source.read(window, progress), window, progress)
        # On coarse samples a step would reach too far. So see what it does to level land.
        heights, centre = self._source.read(block, progress), Rect.sized(0, 0, 2, 2)
        tried = np.linspace(heights.min(), heights.max(), FAR_HEIGHTS)
        window = centre.padded(self._margin)
        made = [
            self._run(np.full(window.shape, h, np.float32), window, progress).mean() for h in tried
        ]
        return np.asarray(np.interp(heights, tried, made), np.float32)

    def _run(self, heights: Heights, window: Rect, progress: Progress) -> Heights:
        """The window after the steps, less its margin."""
        across, down = (side * 2**window.level for side in self.cell_size)
        for index, (step, stream) in enumerate(self._steps):
            kind, part = type(step).__name__, share(progress, index, len(self._steps))
            part(0.0)
            place = window.level, window.left, window.top, window.width, window.depth
            context = StepContext(f"{stream}/{place}", (across, down), part)
            result = step.apply(heights, context)
            heights = checks.heights(result, copy=True, source=f"the heights from {kind}")
            if heights.shape != window.shape:
                raise ValueError(f"{kind} changed the size of its heights, which a World cannot do")
        return heights[window.padded(-self._margin).within(window)]
