"""Making a window of a World on another thread."""

import threading
import weakref
from concurrent.futures import CancelledError, Future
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
        self.window, self.future, stop = window, Future[Fetched](), threading.Event()
        weakref.finalize(self, stop.set)
        parallel.start("streaming", partial(_work, world, window, self.future, stop), stop.set)


def _work(world: EndlessGrid, window: Rect, future: Future[Fetched], stop: threading.Event) -> None:
    def report(fraction: float) -> None:
        if stop.is_set():
            raise CancelledError

    try:
        future.set_result(fetch(world, window, report))
    except BaseException as error:
        future.set_exception(error)
