"""What a step is, and what it is given."""

import dataclasses
import hashlib
import math
from collections import Counter
from typing import Any, Protocol, runtime_checkable

import numpy as np

from ..checks import Doubles, Heights, Pair, Progress

ADDED_LATER = "added later"  # in a field's metadata: the first release of its step lacked it


@runtime_checkable
class Step(Protocol):
    """Anything with this `apply` method is a step.

    A step may also have a `reach`: the most samples away, along x or z, that its result depends
    on. That promises that it ignores where a sample is and how large the map is, and lets a
    Brush run it on a small window.
    """

    def apply(self, heights: Heights, context: "StepContext", /) -> Heights:
        """Return the new heights, `[z, x]`. The step may change `heights` and return it."""
        ...


def stored_options(step: Any) -> dict[str, Any]:
    """A built-in step's options, less the later ones at their defaults, which old releases lack."""
    return {
        option.name: getattr(step, option.name)
        for option in dataclasses.fields(step)
        if ADDED_LATER not in option.metadata or getattr(step, option.name) != option.default
    }


class Streams:
    """Names a step's random stream by the seed, its kind, and how many of that kind came first."""

    def __init__(self, seed: int | str, taken: Counter[str] | None = None) -> None:
        self._seed, self._taken = seed, Counter[str]() if taken is None else taken

    def take(self, step: object) -> str:
        kind = f"{self._seed}/{type(step).__name__}"
        self._taken[kind] += 1
        return f"{kind}/{self._taken[kind] - 1}"


class StepContext:
    """What a step is given besides the heights: `cell_size`, random numbers and `progress`.

    The library makes these; a step only receives one.
    """

    def __init__(
        self,
        stream: str,
        cell_size: Pair,
        progress: Progress,
        streams: Streams | None = None,
        origin: Pair = (0.0, 0.0),
    ) -> None:
        self.cell_size = cell_size
        self._origin = origin  # of the map, for a step whose land lies at a place of its own
        self._streams = streams or Streams(stream)  # for the steps inside this one
        self._stream = stream
        self._bits: np.random.PCG64 | None = None
        self._progress = progress

    def __repr__(self) -> str:
        return f"StepContext(stream={self._stream!r}, cell_size={self.cell_size})"

    def random(self, *shape: int) -> Doubles:
        """The stream's next numbers, uniform in [0, 1), the same on every machine."""
        if self._bits is None:
            digest = hashlib.sha256(self._stream.encode()).digest()
            self._bits = np.random.PCG64(int.from_bytes(digest, "little"))
        # NumPy keeps only a bit generator's raw output stable from one version to the next.
        raw = np.asarray(self._bits.random_raw(math.prod(shape)))
        return ((raw >> np.uint64(11)) * 2.0**-53).reshape(shape)

    def progress(self, fraction: float) -> None:
        """Report how much of the step is done, 0 to 1. Raises if the work has been cancelled."""
        self._progress(fraction)
