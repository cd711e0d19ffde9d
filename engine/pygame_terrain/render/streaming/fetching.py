"""Making a window of a World on another thread."""

import weakref
from concurrent.futures import Future
from functools import partial
from typing import NamedTuple

from ... import parallel
from ...checks import Heights, Pair, Progress
from ...land.worlds.endless_grid import EndlessGrid
from ...rect import Rect


class Fetched(NamedTuple):
    world: EndlessGrid
    window: Rect
    samples: Heights
    height_range: Pair


def fetch(world: EndlessGrid, window: Rect, progress: Progress | None = None) -> Fetched:
    samples = world.read(window, progress)
    return Fetched(world, window, samples, (float(samples.min()), float(samples.max())))


class Fetch:
    """`fetch` in the background. The work stops when this is dropped."""

    def __init__(self, world: EndlessGrid, window: Rect) -> None:
        self.world, self.window, self.future = world, window, Future[Fetched]()
        weakref.finalize(self, self.future.cancel)
        parallel.start("streaming", partial(fetch, world, window), self.future)
