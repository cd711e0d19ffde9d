"""Timing two things side by side, and the rows that say how they compare."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


@dataclass(frozen=True)
class Scale:
    """`shrink` divides every length, for a quick check that the benchmarks still run."""

    shrink: int
    rounds: int

    def side(self, cells: int) -> int:
        return cells // self.shrink

    @property
    def screen(self) -> tuple[int, int]:
        return self.side(1280), self.side(720)


class Row(NamedTuple):
    work: str
    ours: str
    beside: str
    theirs: str
    ratio: str


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def race(rounds: int, *contenders: Callable[[], object]) -> list[float]:
    """The best time of each. They take turns, so that a busy spell slows them all alike.

    Each turn is a run of about a tenth of a second, to give quick work several tries.
    """
    tries = [min(max(1, int(0.1 / seconds(work))), 20) for work in contenders]
    times = [
        [min(seconds(work) for _ in range(n)) for work, n in zip(contenders, tries, strict=True)]
        for _ in range(rounds)
    ]
    return list(np.min(times, axis=0))


def faster(work: str, ours: float, beside: str, theirs: float) -> Row:
    ratio = f"{theirs / ours:.3g}x as fast" if ours <= theirs else f"{ours / theirs:.3g}x the time"
    return Row(work, duration(ours), beside, duration(theirs), ratio)


def growth(work: str, ours: float, beside: str, theirs: float) -> Row:
    return Row(work, duration(ours), beside, duration(theirs), f"{ours / theirs:.3g}x the time")


def duration(time: float) -> str:
    unit, scale = ("s", 1) if time >= 1 else ("ms", 1e3) if time >= 1e-3 else ("us", 1e6)
    return f"{time * scale:.3g} {unit}"


def require_same(ours: np.ndarray, theirs: np.ndarray, tolerance: float = 1e-4) -> None:
    """A time counts only if both sides did the same work."""
    np.testing.assert_allclose(ours, theirs, 0, tolerance * float(np.abs(theirs).max()))
