"""Reporting how much of some work is done."""

from .checks import Progress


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
