"""Undo and redo, within a budget of memory."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Sequence

MAX_UNDO_STEPS = 100
OVERHEAD = 512  # bytes of Python's own objects, so that tiny edits cannot pile up without end

Samples = tuple[slice, slice]  # rows and columns


class Edit(ABC):
    """Another state of some part of the land."""

    @property
    @abstractmethod
    def nbytes(self) -> int:
        """The memory that holding this state takes."""

    @abstractmethod
    def samples(self) -> Samples | None:
        """Where it differs from the present state. None is everywhere."""

    @abstractmethod
    def swap(self) -> None:
        """Trade places with the present state, so that a second swap undoes the first."""

    @abstractmethod
    def absorb(self, newer: "Edit") -> bool:
        """Come to undo `newer` too, which has just been swapped in, or return False."""


Stroke = list[Edit]  # what one `undo` takes back, last first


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

    def make(self, edits: Sequence[Edit]) -> None:
        """Swap edits in, all or none, and keep them."""
        if not edits:
            return
        _swap(edits)
        while self._future:
            self.nbytes -= _bytes(self._future.pop())
        if not self._open:
            self._past.append([])
            self._open = True
        if self._past:  # or the stroke has outgrown the budget, and its second half is of no use
            stroke = self._past[-1]
            self.nbytes -= _bytes(stroke)
            for edit in edits:
                if not any(older.absorb(edit) for older in stroke):
                    stroke.append(edit)
            self.nbytes += _bytes(stroke)
            self._trim()

    def undo(self) -> Stroke:
        """Returns the edits that were swapped in: none, if there is nothing to undo."""
        stroke = self._travel(self._past, self._future)
        self._open = self._open and not stroke
        return stroke

    def redo(self) -> Stroke:
        stroke = self._travel(self._future, self._past)
        self._open = not self._future if stroke else self._open
        return stroke

    def _travel(self, source: deque[Stroke], destination: deque[Stroke]) -> Stroke:
        if not source:
            return []
        stroke, before = source[-1][::-1], _bytes(source[-1])
        _swap(stroke)
        source.pop()
        destination.append(stroke)
        self.nbytes += _bytes(stroke) - before
        self._trim()
        return stroke

    def _trim(self) -> None:
        """Forget the furthest strokes, until the rest fit."""
        while self.nbytes > self._budget or len(self._past) > MAX_UNDO_STEPS:
            self.nbytes -= _bytes((self._past or self._future).popleft())


def _swap(edits: Sequence[Edit]) -> None:
    for done, edit in enumerate(edits):
        try:
            edit.swap()
        except BaseException:
            for earlier in reversed(edits[:done]):
                earlier.swap()
            raise


def _bytes(stroke: Stroke) -> int:
    return sum(edit.nbytes + OVERHEAD for edit in stroke)
