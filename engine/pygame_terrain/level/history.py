"""Undo and redo, within a budget of memory."""

from typing import NamedTuple

from ..land.landscape import Landscape
from .changes import Difference

MAX_UNDO_STEPS = 100
OVERHEAD = 512  # bytes of Python's own objects for each stroke


class Stroke(NamedTuple):
    """What one `undo` takes back, or one `redo` makes again."""

    landscape: Landscape  # that it leads to
    difference: Difference
    nbytes: int  # the memory that it costs to keep that landscape


class History(NamedTuple):
    """A value, like the landscapes in it. So one assignment makes a whole change, or none of it."""

    now: Landscape
    budget: int  # bytes
    past: tuple[Stroke, ...] = ()  # the furthest first
    future: tuple[Stroke, ...] = ()  # likewise
    merging: bool = False  # whether the next edit joins the last stroke

    def begun(self, *, merge: bool) -> "History":
        """Comes before each edit. Even one that comes to nothing ends the stroke before it."""
        return self if merge or not self.merging else self._replace(merging=False)

    def after(self, landscape: Landscape, difference: Difference) -> "History":
        """Only a stroke's first landscape is kept, so however long, it costs its area once."""
        if difference.samples.is_empty:
            return self._replace(now=landscape)
        past = self.past if self.merging else (*self.past, Stroke(self.now, difference, OVERHEAD))
        # With no past, the stroke has outgrown the budget, and cannot be undone.
        if past:
            oldest, earlier, nbytes = past[-1]
            nbytes += self.now.bytes_lost(landscape, oldest)
            past = *past[:-1], Stroke(oldest, earlier.union(difference), nbytes)
        return History(landscape, self.budget, past, (), merging=True)._trimmed()

    def undone(self) -> "History":
        *past, stroke = self.past
        future = *self.future, self._reverse(stroke)
        return History(stroke.landscape, self.budget, tuple(past), future)._trimmed()

    def redone(self) -> "History":
        *future, stroke = self.future
        past = *self.past, self._reverse(stroke)
        return History(stroke.landscape, self.budget, past, tuple(future), not future)._trimmed()

    def _reverse(self, stroke: Stroke) -> Stroke:
        nbytes = OVERHEAD + self.now.bytes_lost(stroke.landscape, self.now)
        return Stroke(self.now, stroke.difference, nbytes)

    def _trimmed(self) -> "History":
        """Without the furthest strokes, so that the rest fit."""
        past, future = self.past[-MAX_UNDO_STEPS:], self.future
        excess = sum([stroke.nbytes for stroke in past + future]) - self.budget
        while excess > 0:
            excess -= (past or future)[0].nbytes
            past, future = (past[1:], future) if past else ((), future[1:])
        return History(self.now, self.budget, past, future, self.merging)
