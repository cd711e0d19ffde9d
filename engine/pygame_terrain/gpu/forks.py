"""What becomes of a Terrain in a forked child, such as a worker of `multiprocessing`.

A child has only the thread that forked. OpenGL's threads and ours are gone, so whatever would wait
for one of them, or for a lock that one held, must do without or raise GraphicsError.
"""

import ctypes
import os
import sys
import threading
from concurrent.futures import Future
from functools import cached_property
from typing import Any, TypeVar
from weakref import WeakSet

from ..errors import GraphicsError

F = TypeVar("F", bound=Future[Any])
PACKAGE = __name__.partition(".")[0]

_opengl_process: int | None = None  # the ID of the process that first used OpenGL
_futures = WeakSet[Future[Any]]()
_locks = WeakSet["RLock"]()


class RLock:
    """A `threading.RLock` that a forked child finds free, whichever thread was holding it."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        _locks.add(self)

    def __enter__(self) -> None:
        self.lock.acquire()

    def __exit__(self, *exception: object) -> None:
        self.lock.release()


def opengl_is_inherited() -> bool:
    """Whether this process was forked from one that had used OpenGL."""
    return _opengl_process not in (None, os.getpid())


def claim_opengl() -> None:
    """Call before using OpenGL. No driver survives a fork, even to make a new context."""
    global _opengl_process
    if opengl_is_inherited():
        raise GraphicsError(
            "OpenGL does not work in a process that was forked after using it: give the child "
            'terrain.heightmap or terrain.world, or use multiprocessing.get_context("spawn")'
        )
    _opengl_process = os.getpid()


def failing_in_child(future: F) -> F:
    """Make a Future fail in a forked child, which lacks the thread that would finish it."""
    _futures.add(future)
    return future


def _after_fork() -> None:
    for lock in _locks:
        lock.lock = threading.RLock()
    _renew_shared_locks()
    if opengl_is_inherited():
        _skip_drivers_exit_handlers()
    for future in list(_futures):
        future._condition = threading.Condition()
        if not future.done():
            type(future).__init__(future)  # drops the parent's callbacks, which must not run twice
            future.set_exception(
                GraphicsError("this work goes on in the parent process: wait for it before forking")
            )


def _skip_drivers_exit_handlers() -> None:
    """Mesa's exit handler joins threads that a child does not have, and may crash or hang on them.

    C runs the newest handler first, after Python has finished. So the child flushes C's streams and
    then leaves by `_exit`, with its own status, as a worker of `multiprocessing` does.
    """
    libc = ctypes.CDLL(None)
    if hasattr(libc, "on_exit"):  # only glibc has it
        libc.on_exit(libc["_exit"], None)
        libc["__cxa_atexit"](libc.fflush, None, None)


def _renew_shared_locks() -> None:
    """Those of our modules, and the one that a `cached_property` has before Python 3.12."""
    plain_lock = type(threading.Lock())
    modules = [each for name, each in sys.modules.items() if name.startswith(f"{PACKAGE}.")]
    for module in modules:
        for name, value in list(vars(module).items()):
            if isinstance(value, plain_lock):
                setattr(module, name, threading.Lock())
            elif isinstance(value, type) and value.__module__ == module.__name__:
                for member in vars(value).values():
                    if isinstance(member, cached_property) and "lock" in vars(member):
                        vars(member)["lock"] = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
