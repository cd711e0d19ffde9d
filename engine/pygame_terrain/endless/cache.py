"""The one store of made land, which all Worlds share. It only ever saves time."""

import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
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
        self.clear()

    def clear(self) -> None:
        self.used = 0
        self._entries: OrderedDict[Hashable, NDArray[Any]] = OrderedDict()
        self._making: dict[Hashable, threading.Event] = {}
        self._lock = threading.Lock()

    def peek(self, key: Hashable) -> NDArray[Any] | None:
        with self._lock:
            found = self._entries.get(key)
            if found is not None:
                self._entries.move_to_end(key)
            return found

    def get(
        self, key: Hashable, make: Callable[[], NDArray[Any]], progress: Progress
    ) -> NDArray[Any]:
        """The entry, made now if need be. If another thread is at it, wait for that one."""
        while (found := self.peek(key)) is None:
            mine = threading.Event()
            try:
                maker = self._making.setdefault(key, mine)
                if maker is mine:
                    found = self.peek(key)  # another thread may have finished since we looked
                    return self._store(key, make()) if found is None else found
            finally:
                if self._making.get(key) is mine:
                    del self._making[key]
                mine.set()
            while not maker.wait(PATIENCE):
                progress(0.0)
        return found

    def _store(self, key: Hashable, array: NDArray[Any]) -> NDArray[Any]:
        array = array if array.base is None else array.copy()  # a view would keep more than it says
        array.flags.writeable = False
        with self._lock:
            self._entries[key] = array
            self.used += array.nbytes + OVERHEAD
            while self.used > self.budget and self._entries:
                self.used -= self._entries.popitem(last=False)[1].nbytes + OVERHEAD
        return array


CACHE = Cache(BUDGET)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=CACHE.clear)  # the threads that held its locks are gone
