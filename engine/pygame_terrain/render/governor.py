"""`quality="auto"`: stepping down until the land leaves a game its 60 frames a second.

The quality only ever falls, so it cannot flicker. The resolution may rise again, but only with so
much time to spare that the higher one is sure to fit.
"""

from statistics import median
from typing import NamedTuple

from .quality import QualityName
from .tracks import MAX_TRACKS

BUDGET = 0.012  # seconds of the GPU's, for all the views of a frame; the rest is the game's
# A GPU with time to spare slows its clock, and so looks busy. Late frames tell the two apart.
LATE = 1 / 57
SPARE = 0.7  # of the budget: the most that a higher resolution may be expected to take
SETTLING_FRAMES = 4  # ignored after a change, as they compile shaders and fill caches
LEAST_FRAMES, LEAST_SECONDS = 8, 1.0  # that each verdict rests on
PATIENCE = 3  # verdicts with time to spare before the resolution rises; it doubles each time


class Setting(NamedTuple):
    quality: QualityName
    resolution: float = 1.0  # of the picture, as a share of the viewport's sides


LADDER = Setting("high"), Setting("medium"), *(Setting("low", each) for each in (1.0, 0.7, 0.5))


class Draw(NamedTuple):
    """One call of `Terrain.draw`."""

    setting: Setting
    viewport: tuple[int, ...]
    started: float  # by the clock on the wall


class Governor:
    def __init__(self, first: QualityName) -> None:
        self._rung = LADDER.index(Setting(first))
        self._frame: list[tuple[Draw, float]] = []  # the draws of the frame that is under way
        self._layout: list[tuple[int, ...]] = []  # the viewports of the one before
        self._frames: list[tuple[float, float]] = []  # the GPU's seconds for each, and its length
        self._patience, self._spare_verdicts = PATIENCE, 0

    @property
    def setting(self) -> Setting:
        return LADDER[self._rung]

    def note(self, draw: Draw, seconds: float) -> None:
        """Take in how long the GPU spent on a draw. A frame ends when a viewport comes again."""
        frame = self._frame
        if frame and (draw.viewport == frame[0][0].viewport or len(frame) == MAX_TRACKS):
            self._frame, layout = [], [each.viewport for each, _ in frame]
            if layout != self._layout or any(each.setting != self.setting for each, _ in frame):
                self._layout, self._frames = layout, []
            else:
                cost = sum(each for _, each in frame)
                self._frames.append((cost, draw.started - frame[0][0].started))
                self._judge()
        self._frame.append((draw, seconds))

    def _judge(self) -> None:
        """Medians, so that a hitch or a pause counts for nothing."""
        frames = self._frames[SETTLING_FRAMES:]
        if len(frames) < LEAST_FRAMES or sum(length for _, length in frames) < LEAST_SECONDS:
            return
        cost, length = map(median, zip(*frames, strict=True))
        now, higher, self._frames = self.setting, LADDER[max(self._rung - 1, 0)], []
        growth = (higher.resolution / now.resolution) ** 2
        has_spare = now.resolution < 1 and cost * growth < SPARE * BUDGET
        self._spare_verdicts = self._spare_verdicts + 1 if has_spare else 0
        if cost > BUDGET and length > LATE:
            self._rung = min(self._rung + 1, len(LADDER) - 1)
        elif self._spare_verdicts >= self._patience:
            self._rung, self._patience, self._spare_verdicts = self._rung - 1, 2 * self._patience, 0
