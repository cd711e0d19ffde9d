"""The one store of made land, which all Worlds share. It only ever saves time."""

import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from numpy.typing import NDArray

from ..checks import Progress
from ..parallel import PATIENCE

BUDGET = 256 << 20  # bytes
OVERHEAD = 512  # bytes that an entry takes besides its samples


class Cache:
    """Read-only arrays, up to `budget` bytes. The longest unused go first."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self._visits: dict[int, int] = {}  # how many nested calls from a game each thread is in
        self.restart()

    def restart(self) -> None:
        """Forget everything, even who is making what: only for when no other thread is at work."""
        self.used = 0
        self._entries: OrderedDict[Hashable, NDArray[Any]] = OrderedDict()
        self._making: dict[Hashable, tuple[int, threading.Event]] = {}
        self._lock = threading.Lock()

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.used = 0

    def peek(self, key: Hashable) -> NDArray[Any] | None:
        with self._lock:
            found = self._entries.get(key)
            if found is not None:
                self._entries.move_to_end(key)
            return found

    @contextmanager
    def visit(self) -> Iterator[None]:
        """Marks a call from a game, which may make another from its `progress` or its own step."""
        thread = threading.get_ident()
        depth = self._visits.get(thread, 0)
        self._visits[thread] = depth + 1
        try:
            yield
        finally:
            if depth:
                self._visits[thread] = depth
            else:
                del self._visits[thread]

    def get(
        self, key: Hashable, make: Callable[[], NDArray[Any]], progress: Progress
    ) -> NDArray[Any]:
        """The entry, made now if need be. If another thread is at it, wait for that one."""
        while (found := self.peek(key)) is None:
            mine = threading.get_ident(), threading.Event()
            try:
                maker, done = claim = self._making.setdefault(key, mine)
                # Waiting could deadlock if the other thread is inside a nested call from a game's
                # callback, as that call may be waiting for this thread. So both make the entry.
                if claim is mine or maker == mine[0] or self._visits.get(maker, 0) > 1:
                    found = self.peek(key)  # another thread may have finished since we looked
                    return self._store(key, make()) if found is None else found
            finally:
                if self._making.get(key) is mine:
                    del self._making[key]
                mine[1].set()
            if not done.wait(PATIENCE):
                progress(0.0)
        return found

    def _store(self, key: Hashable, array: NDArray[Any]) -> NDArray[Any]:
        # A view would keep its whole base array alive, and `nbytes` would not count that.
        array = array if array.base is None else array.copy()
        array.flags.writeable = False
        with self._lock:
            if self._entries.setdefault(key, array) is array:
                self.used += array.nbytes + OVERHEAD
            while self.used > self.budget and self._entries:
                self.used -= self._entries.popitem(last=False)[1].nbytes + OVERHEAD
        return array


CACHE = Cache(BUDGET)
if hasattr(os, "register_at_fork"):
    # A forked child has none of the threads that held the cache's locks.
    os.register_at_fork(after_in_child=CACHE.restart)
