"""Making land on another thread while the old land is still drawn."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, InvalidStateError
from contextlib import suppress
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
        self.future = future = _Claimable()
        self.made: tuple[Heightmap | World, Grid | World] | None = None
        self.last_frame = last_frame
        self._over = over = threading.Event()

        def on_done(_: object) -> None:
            over.set()
            if future.cancelled():
                future.set_running_or_notify_cancel()  # or `futures.wait` would never hear of it

        future.add_done_callback(on_done)
        parallel.start("regenerate", partial(self._work, make, progress), future.cancel)

    def finish(self, outcome: Heightmap | World | BaseException) -> None:
        with suppress(InvalidStateError):  # it was cancelled, or the other thread came first
            if isinstance(outcome, BaseException):
                self.future.set_exception(outcome)
            else:
                self.future.set_result(outcome)

    def _work(self, make: Make, progress: Progress | None) -> None:
        def report(fraction: float) -> None:
            if self._over.is_set():
                raise CancelledError
            if progress is not None:
                progress(fraction)

        try:
            land = make(report)
            self.made = land, editable(land)
        except BaseException as error:
            self.finish(error)
            return
        while time.monotonic() - self.last_frame < PATIENCE and not self._over.wait(0.02):
            pass
        self.finish(land)


def editable(land: Heightmap | World) -> Grid | World:
    """Land as a Level keeps it. A World never changes, so it needs no copy."""
    return land._land.editable() if isinstance(land, Heightmap) else land
