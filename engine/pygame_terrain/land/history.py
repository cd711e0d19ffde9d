"""Undo and redo, within a budget of memory."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable

MAX_UNDO_STEPS = 100
OVERHEAD = 512  # bytes of Python's own objects, so that tiny edits cannot pile up without end


class Edit(ABC):
    """Another state of some part of the land. Swapping it in twice changes nothing."""

    nbytes: int

    @abstractmethod
    def absorb(self, newer: "Edit") -> bool:
        """Come to undo `newer` too, which has just been swapped in, or return False."""


Stroke = list[Edit]  # what one `undo` takes back, last first
Swap = Callable[[Edit], None]


class History:
    """Only a stroke's oldest state matters, so it costs its area once, however long it lasts."""

    def __init__(self, budget: int) -> None:
        self._budget, self.nbytes = budget, 0
        self._past: deque[Stroke] = deque()
        self._future: deque[Stroke] = deque()
        self._open = False  # whether the next edit joins the newest stroke

    def begin(self, *, merge: bool) -> None:
        """Call before each change. Even one that comes to nothing ends the stroke before it."""
        self._open = self._open and merge

    def record(self, edit: Edit) -> None:
        """Keep an edit that has just been swapped in."""
        while self._future:
            self.nbytes -= _bytes(self._future.pop())
        if not self._open:
            self._past.append([])
            self._open = True
        if self._past:  # or the stroke has outgrown the budget, and its second half is of no use
            stroke = self._past[-1]
            self.nbytes -= _bytes(stroke)
            if not any(older.absorb(edit) for older in stroke):
                stroke.append(edit)
            self.nbytes += _bytes(stroke)
            self._trim()

    def undo(self, swap: Swap) -> Stroke:
        """Returns the edits that were swapped in: none, if there is nothing to undo."""
        stroke = self._travel(self._past, self._future, swap)
        self._open = self._open and not stroke
        return stroke

    def redo(self, swap: Swap) -> Stroke:
        stroke = self._travel(self._future, self._past, swap)
        self._open = not self._future if stroke else self._open
        return stroke

    def _travel(self, source: deque[Stroke], destination: deque[Stroke], swap: Swap) -> Stroke:
        if not source:
            return []
        before, swapped = _bytes(source[-1]), Stroke()
        try:
            for edit in reversed(source[-1]):
                swap(edit)
                swapped.append(edit)
        except BaseException:
            for edit in reversed(swapped):
                swap(edit)
            raise
        source.pop()
        destination.append(swapped)
        self.nbytes += _bytes(swapped) - before
        self._trim()
        return swapped

    def _trim(self) -> None:
        """Forget the furthest strokes, until the rest fit."""
        while self.nbytes > self._budget or len(self._past) > MAX_UNDO_STEPS:
            self.nbytes -= _bytes((self._past or self._future).popleft())


def _bytes(stroke: Stroke) -> int:
    return sum(edit.nbytes + OVERHEAD for edit in stroke)
