"""Smoothing that changes continuously, while a key is held or a slider is dragged."""

from . import filters
from .filters import NOTCHES
from .workbench import Workbench

SECONDS = 4  # for a held key to cross the whole scale


class Melt:
    """The land is previewed in every frame, and settles on whole passes as one step of undo."""

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        # The position on the scale of passes, 0 to 1; None when idle.
        self._share: float | None = None
        self._direction = 0

    @property
    def passes(self) -> float:
        state = self._bench.state
        if self._share is None:
            return state.passes
        most = filters.most(state.filter, self._bench.terrain)
        return min(filters.passes_at(self._share), most)

    def hold(self, direction: int) -> None:
        """Start to melt the land with 1, or to bring it back with -1."""
        self._share, self._direction = filters.share_of(self.passes), direction

    def drag(self, share: float) -> None:
        self._share, self._direction = share, 0

    def update(self, seconds: float) -> None:
        if self._share is not None:
            self._share += self._direction * seconds / SECONDS
            state = self._bench.state
            self._bench.smoother.preview(state.filter, state.passes, self.passes)

    def release(self) -> None:
        """Settle on whole passes. Even a brief tap of a key moves at least to the next notch."""
        if self._share is None:
            return
        state, passes, self._share = self._bench.state, round(self.passes), None
        if self._direction > 0:
            passes = max(passes, min((n for n in NOTCHES if n > state.passes), default=passes))
        elif self._direction < 0:
            passes = min(passes, max((n for n in NOTCHES if n < state.passes), default=0))
        self._bench.smooth(state.filter, passes)
