"""Making land on another thread while the old land is still drawn."""

import threading
import time
from collections.abc import Callable
from concurrent import futures
from concurrent.futures import Future
from functools import partial

from .. import parallel
from ..checks import Progress
from .grid import Grid
from .heightmap import Heightmap
from .world import World

Make = Callable[[Progress], Heightmap | World]
PATIENCE = 0.25  # seconds without a frame, after which nobody is taken to be drawing


class _Claimable(Future[Heightmap | World]):
    """Either it is cancelled or its land is swapped in, and never both."""

    def __init__(self) -> None:
        super().__init__()
        self._deciding, self._claimed = threading.RLock(), False

    def cancel(self) -> bool:
        with self._deciding:
            return not self._claimed and super().cancel()

    def claim(self) -> bool:
        with self._deciding:
            self._claimed = not self.cancelled()
            return self._claimed


class Job:
    """The Future stays pending to the end, so it can be cancelled at any time.

    While frames are being drawn, whoever draws them finishes it, on swapping the land in. When
    they stop, the drawing thread may be waiting for the Future, so the worker finishes it.
    """

    def __init__(self, make: Make, progress: Progress | None, last_frame: float) -> None:
        self.future, self.last_frame = _Claimable(), last_frame
        self.made: tuple[Heightmap | World, Grid | World] | None = None
        parallel.start("regenerate", partial(self._work, make, progress), self.future)

    def _work(self, make: Make, progress: Progress | None, heed: Progress) -> Heightmap | World:
        def report(fraction: float) -> None:
            heed(fraction)
            if progress is not None:
                progress(fraction)

        land = make(report)
        self.made = land, editable(land)
        while time.monotonic() - self.last_frame < PATIENCE and not self.future.done():
            futures.wait([self.future], 0.02)
        return land


def editable(land: Heightmap | World) -> Grid | World:
    """Land as a Level keeps it. A World never changes, so it needs no copy."""
    return land._land.editable() if isinstance(land, Heightmap) else land
