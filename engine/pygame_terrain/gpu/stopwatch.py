"""Timing work on the GPU, without ever waiting for the answer."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import byref, c_int, c_uint, c_uint64
from typing import Generic, TypeVar

from . import gl

QUERIES = 24  # in flight at once: a GPU is a few frames behind, and a frame may have four views

Label = TypeVar("Label")


class Stopwatch(Generic[Label]):
    """It uses TIME_ELAPSED queries, as macOS has no timestamps."""

    def __init__(self, f: gl.Functions) -> None:
        self._gl, self._names = f, (c_uint * QUERIES)()
        f.GenQueries(QUERIES, self._names)
        self._free: list[int] = list(self._names)
        self._pending: deque[tuple[int, Label]] = deque()

    def release(self) -> None:
        self._gl.DeleteQueries(QUERIES, self._names)

    @contextmanager
    def timing(self, label: Label) -> Iterator[None]:
        """The block goes untimed if the game is timing it too, since such queries cannot nest."""
        f, running = self._gl, c_int()
        f.GetQueryiv(gl.TIME_ELAPSED, gl.CURRENT_QUERY, byref(running))
        if running.value or not self._free:
            yield
            return
        f.BeginQuery(gl.TIME_ELAPSED, query := self._free.pop())
        try:
            yield
        finally:
            f.EndQuery(gl.TIME_ELAPSED)
            self._pending.append((query, label))

    def results(self) -> Iterator[tuple[Label, float]]:
        """The seconds of each block that the GPU has finished since the last call, in order."""
        f, answer = self._gl, c_uint64()
        while self._pending:
            f.GetQueryObjectui64v(self._pending[0][0], gl.QUERY_RESULT_AVAILABLE, byref(answer))
            if not answer.value:
                return
            query, label = self._pending.popleft()
            f.GetQueryObjectui64v(query, gl.QUERY_RESULT, byref(answer))
            self._free.append(query)
            yield label, answer.value / 1e9
