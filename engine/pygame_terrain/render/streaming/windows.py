"""Which windows of a World the view needs, and in what order. No GL.

Each level has one square window round the focus, with as many samples as the next coarser one, so
half as wide. It is shown out to a radius, and fades into that next one over the last FADE_SAMPLES.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...checks import Pair
from ...rect import Rect
from ..drawn_land import FADE_SAMPLES, MAX_CLIP_LEVELS

HORIZON_SPANS = 8
HORIZON_SAMPLES = 128  # at most, of the coarsest level
RADIUS = 0.39  # of a window's side; the rest is room to move in
MARGIN = 16  # samples along a window's border, whose lighting lacks what lies beyond
NARROW_MARGIN = 2  # haze hides the border of a narrow window
# Windows start at multiples of this, so that mipmaps and shadows keep their grid as a window moves.
ALIGNMENT = 16
FIRST_SIDE, FIRST_TOP_SIDE = 192, 320  # of a level's first window, which should come quickly
# Where far land is slow to make, the first frame has a narrow window of the coarsest level, and so
# a nearer horizon. The whole window follows, and the horizon then recedes.
LEAST_SIDE = 48
NARROW_SHARE = 0.5  # the whole window waits for finer levels that cover less of their radius
# A level that covers less than this share of its radius is urgent. The coarsest such is made first.
SCANT = 0.3
LEAD_SECONDS, WARNING_SECONDS = 1.0, 0.4  # windows lie ahead of a moving focus, and come early
OUTRUN_SECONDS = 0.4  # a level whose radius is crossed faster than this is not worth making


def room(window: Rect, focus: Pair) -> float:
    """How far from `focus`, in its own samples, a window can be shown. The focus is in cells."""
    left, top, right, bottom, level = window
    x, z = focus[0] / (1 << level), focus[1] / (1 << level)
    margin = NARROW_MARGIN if is_narrow(window) else MARGIN
    return float(min(x - left, z - top, right - 1 - x, bottom - 1 - z)) - margin


def is_narrow(window: Rect) -> bool:
    return bool(window.width < FIRST_SIDE - 1)


class Held(NamedTuple):
    """The window that a level holds now, and how much of it is right."""

    window: Rect
    spoiled: int  # samples along the border that a filter could not get right
    stale: bool  # it shows an earlier World, and cannot be brought up to date where it lies

    def room(self, focus: Pair) -> float:
        return room(self.window, focus) - self.spoiled


class Levels:
    """The levels of a World with this `span`, whose windows have at most `side` samples a side."""

    def __init__(self, span: int, side: int) -> None:
        self.top = min(
            max(math.ceil(math.log2(HORIZON_SPANS * span / HORIZON_SAMPLES)), 0),
            MAX_CLIP_LEVELS - 1,
        )
        wanted = max(HORIZON_SPANS * span, HORIZON_SAMPLES)
        self.horizon = min(wanted, HORIZON_SAMPLES << self.top)  # in cells
        self.side, self.radius = side, int(RADIUS * side)
        self._leeway = side // 2 - 1 - MARGIN - ALIGNMENT // 2 - self.radius
        # In each level's own samples. The coarsest has no other to fade into.
        self.radii = [
            min(self.radius, self.horizon / 2**level + FADE_SAMPLES * (level < self.top))
            for level in range(self.top + 1)
        ]

    def first_window(self, level: int, focus: Pair) -> Rect:
        return _around(focus, level, FIRST_TOP_SIDE if level == self.top else FIRST_SIDE)

    def quick_window(self, focus: Pair, width: float) -> Rect:
        """The coarsest level's first window, or a narrow one of about `width` cells."""
        side = round(min(width / 2**self.top, FIRST_SIDE) / ALIGNMENT) * ALIGNMENT
        return _around(
            focus, self.top, max(side, LEAST_SIDE) if side < FIRST_SIDE else FIRST_TOP_SIDE
        )

    def full_window(self, level: int, focus: Pair, velocity: Pair = (0, 0)) -> Rect:
        spare = int(2 * (self.radius - self.radii[level])) // ALIGNMENT * ALIGNMENT
        return _around(self._ahead(level, focus, velocity, LEAD_SECONDS), level, self.side - spare)

    def wanted(
        self, held: Sequence[Held | None], focus: Pair, velocity: Pair, *, grounded: bool = False
    ) -> list[Rect]:
        """The windows to make, the most pressing first. `velocity` is in cells a second.

        Coarse ones come before fine ones, except the ground that a `grounded` game stands on.
        """
        scant, stale, short = [], [], []
        top, horizon = held[-1], math.inf
        if top is not None and is_narrow(top.window):  # no finer level can show beyond it
            horizon = top.room(focus) * 2**self.top
        for level, (has, radius) in enumerate(zip(held, self.radii, strict=True)):
            if level < self.top and math.hypot(*velocity) * OUTRUN_SECONDS > radius * 2**level:
                continue
            soon = self._ahead(level, focus, velocity, WARNING_SECONDS)
            share = 0 if has is None else min(has.room(soon), has.room(focus)) / radius
            if has is not None and is_narrow(has.window):
                short.append((NARROW_SHARE, self.first_window(level, focus)))
            elif has is None or has.room(focus) < min(SCANT * radius, FADE_SAMPLES):
                scant.append(self.first_window(level, focus))
            elif has.stale:
                stale.append(self.full_window(level, focus, velocity))
            elif share < 1 and radius * 2**level < horizon:
                if has.window.width < FIRST_SIDE:  # the nearest of these first, as they show most
                    share = SCANT + level / 100
                short.append((share, self.full_window(level, focus, velocity)))
        scant.sort(key=lambda window: (not grounded or window.level > 0, -window.level))
        return scant + stale + [window for _, window in sorted(short)]

    def _ahead(self, level: int, focus: Pair, velocity: Pair, seconds: float) -> Pair:
        most = self._leeway * 2**level
        x, z = (min(max(speed * seconds, -most), most) for speed in velocity)
        return focus[0] + x, focus[1] + z


def _around(middle: Pair, level: int, side: int) -> Rect:
    left, top = (round((at / 2**level + 1 - side / 2) / ALIGNMENT) * ALIGNMENT for at in middle)
    # One short of a multiple of ALIGNMENT, so that every second sample includes the last.
    return Rect.sized(left, top, side - 1, side - 1, level)
