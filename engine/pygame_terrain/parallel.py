"""Threads, for all cores and for the background. NumPy frees the GIL in large operations."""

import atexit
import os
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, Future, InvalidStateError
from contextlib import suppress
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from .checks import Progress

T = TypeVar("T")
PATIENCE = 0.05  # seconds that a waiting thread lets pass between two calls of its `progress`
NEARLY_DONE = 0.999
EXIT_SECONDS = 0.5  # that background work is given to stop
MAX_THREADS = 16  # beyond this, they only queue for the interpreter

# glibc hands freed memory back to the system, to fault it in again for the next strip, until it has
# seen a larger array freed. That costs a quarter of the time in a program that has only small ones.
np.empty(1 << 24, np.uint8)

_helpers: set[threading.Thread] = set()  # of every call, so that nested calls share the cores
_hiring = threading.Lock()
_background = WeakKeyDictionary[threading.Thread, Callable[[], object]]()  # and what stops each


class _Abandoned(Exception):
    """Unwinds a thread whose work has failed or been cancelled in another."""


def cores() -> int:
    """How many threads this one may keep busy. Work in the background leaves the game a core."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    in_background = threading.current_thread() is not threading.main_thread()
    return max(1, min((usable or 1) - in_background, MAX_THREADS))


def each(work: Callable[[T, Progress], object], items: Iterable[T], progress: Progress) -> None:
    """Call `work(item, progress)` for every item, in any order, on this thread and idle cores.

    `progress` is only ever called on this thread. Once it or any work raises, the other threads
    stop at their next report, and the error is raised here.
    """
    waiting = list(items)[::-1]
    total, reported = len(waiting), 0.0
    finished: list[T] = []
    errors: list[BaseException] = []

    def heed(fraction: float) -> None:
        if errors:
            raise _Abandoned

    def report(fraction: float) -> None:
        nonlocal reported
        heed(fraction)
        # Never the whole: that is for the caller to say, who may have more to do.
        reported = max(reported, min((len(finished) + fraction) / max(total, 1), NEARLY_DONE))
        progress(reported)

    def drain(tell: Progress) -> None:
        while True:
            try:
                item = waiting.pop()
            except IndexError:
                return
            tell(0.0)
            work(item, tell)
            finished.append(item)

    def assist() -> None:
        try:
            drain(heed)
        except BaseException as error:
            errors.append(error)
        finally:
            _helpers.discard(threading.current_thread())

    helpers = _hire(assist, total - 1) if total > 1 else []
    try:
        drain(report)
        for helper in helpers:
            while helper.is_alive():
                report(0.0)
                helper.join(PATIENCE)
        report(0.0)
    except BaseException as error:
        errors.append(error)
        for helper in helpers:
            helper.join()
    if errors:
        raise errors[0]


def _hire(task: Callable[[], None], most: int) -> list[threading.Thread]:
    """Start `task` on up to `most` idle cores."""
    hired = []
    with _hiring:
        for _ in range(min(most, cores() - 1 - len(_helpers))):
            helper = threading.Thread(target=task, name="pygame-terrain helper", daemon=True)
            _helpers.add(helper)
            try:
                helper.start()
            except RuntimeError:  # the interpreter is closing, or the platform has no threads
                _helpers.discard(helper)
                break
            hired.append(helper)
    return hired


def start(purpose: str, work: Callable[[Progress], T], future: Future[T]) -> None:
    """Run `work(progress)` in the background, and give `future` its result or its error.

    The Future stays pending meanwhile, so it can be cancelled at any time, as it is at exit. Once
    it is done in any way, `progress` raises CancelledError, which ends the work.
    """

    def heed(fraction: float) -> None:
        if future.done():
            raise CancelledError

    def run() -> None:
        try:
            finish(future, work(heed))
        except BaseException as error:
            finish(future, error)

    def wake_waiters(_: object) -> None:
        if future.cancelled():
            future.set_running_or_notify_cancel()  # or `futures.wait` would never hear of it

    future.add_done_callback(wake_waiters)
    thread = threading.Thread(target=run, name=f"pygame-terrain {purpose}", daemon=True)
    thread.start()
    _background[thread] = future.cancel


def finish(future: Future[T], outcome: T | BaseException) -> None:
    """Unless it was cancelled, or another thread has finished it."""
    with suppress(InvalidStateError):
        if isinstance(outcome, BaseException):
            future.set_exception(outcome)
        else:
            future.set_result(outcome)


@atexit.register
def _stop_all() -> None:
    """The threads are daemons, but one caught inside NumPy at exit can take the process down."""
    running, deadline = dict(_background), time.monotonic() + EXIT_SECONDS
    for stop in running.values():
        stop()
    for thread in running:
        thread.join(max(0, deadline - time.monotonic()))


def _after_fork() -> None:
    global _hiring
    _hiring = threading.Lock()
    _helpers.clear()
    _background.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
