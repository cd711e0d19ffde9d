"""Reporting how much of some work is done."""

import time

from .checks import Progress

INTERVAL = 0.05  # seconds


def share(progress: Progress, index: int, count: int) -> Progress:
    """The progress of part `index` out of `count` equal parts."""
    return lambda fraction: progress((index + fraction) / count)


def rising(progress: Progress | None) -> Progress:
    """`progress`, if there is one, for work whose parts may each count from 0."""
    highest = 0.0

    def report(fraction: float) -> None:
        nonlocal highest
        if progress is not None:
            highest = max(highest, fraction)
            progress(highest)

    return report


def between(progress: Progress, start: float, end: float) -> Progress:
    """The progress of a part that takes the whole from `start` to `end`."""
    return lambda fraction: progress(min(start + (end - start) * fraction, end))


def throttled(progress: Progress) -> Progress:
    """For an inner loop that reports very often: `progress` hears of it now and then."""
    due = time.monotonic() + INTERVAL

    def report(fraction: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            progress(fraction)
            due = time.monotonic() + INTERVAL

    return report
