"""Making a window of a World on another thread."""

import atexit
import threading
import time
import weakref
from concurrent.futures import CancelledError, Future
from typing import NamedTuple

from ...checks import Heights, Pair, Progress
from ...land.world import World
from .windows import Window

EXIT_SECONDS = 0.5
_running: dict[threading.Thread, threading.Event] = {}


class Fetched(NamedTuple):
    world: World
    window: Window
    samples: Heights
    height_range: Pair


def fetch(world: World, window: Window, progress: Progress | None = None) -> Fetched:
    samples = world._samples(*window, window.side, progress)
    return Fetched(world, window, samples, (float(samples.min()), float(samples.max())))


class Fetch:
    """`fetch` in the background. The work stops when this is dropped."""

    def __init__(self, world: World, window: Window) -> None:
        self.window, self.future, stop = window, Future[Fetched](), threading.Event()
        thread = threading.Thread(
            target=_work,
            args=(world, window, self.future, stop),
            name="pygame-terrain streaming",
            daemon=True,
        )
        _running[thread] = stop
        weakref.finalize(self, stop.set)
        thread.start()


def _work(world: World, window: Window, future: Future[Fetched], stop: threading.Event) -> None:
    def report(fraction: float) -> None:
        if stop.is_set():
            raise CancelledError

    try:
        future.set_result(fetch(world, window, report))
    except BaseException as error:
        future.set_exception(error)
    finally:
        del _running[threading.current_thread()]


@atexit.register
def _stop_all() -> None:
    """The threads are daemons, but one caught inside NumPy at exit can take the process down."""
    running, deadline = _running.copy(), time.monotonic() + EXIT_SECONDS
    for stop in running.values():
        stop.set()
    for thread in running:
        thread.join(max(0, deadline - time.monotonic()))
