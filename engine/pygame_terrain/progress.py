"""Reporting how much of some work is done."""

from .checks import Progress


def share(progress: Progress, index: int, count: int) -> Progress:
    """The progress of part `index` out of `count` equal parts."""
    return lambda fraction: progress((index + fraction) / count)
