"""Filters as data. The CPU and the GPU each have one executor for these."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from ..checks import Doubles, Heights, Pair, Progress
from .banded import Banded, Edges

# Weights that cancel to within this share of their absolute sum count as summing to zero.
ZERO_SUM = 1e-6


@dataclass(frozen=True)
class Blur:
    """Multiply by one banded matrix along x and by another along z."""

    along_x: Banded
    along_z: Banded
    keep: bool = False  # the outermost ring never changes
    repeat: int = 1


@dataclass(frozen=True, eq=False)
class Stencil:
    """Move each sample by `rate` times the pull of the neighbours in its window.

    With `rise` a neighbour's height less the sample's, and `tap` its entry in `taps`, the pull is
    - "linear": the mean of `rise`, weighed by `tap`;
    - "similar": the mean of `rise`, weighed by `max(0, 1 - abs(rise) * tap)`;
    - "talus": the sum of what is left of `rise` beyond plus or minus `tap`.

    Working on rises, not heights, keeps level ground exactly level.
    """

    rule: Literal["linear", "similar", "talus"]
    taps: Doubles
    edges: Edges
    rate: float = 1.0
    repeat: int = 1


@dataclass(frozen=True)
class Shift:
    """For each (x, z, share) in turn: blend in `share` of the sample that far off, clamped."""

    moves: tuple[tuple[int, int, float], ...]
    repeat: int = 1


Pass: TypeAlias = Blur | Stencil | Shift
Executor: TypeAlias = Callable[[Heights, Sequence[Pass], Progress], Heights]


@dataclass(frozen=True)
class BorderStrips:
    """Passes that equal `fused` except within `margin` of the border, where `exact` must run."""

    fused: Sequence[Blur]
    exact: Callable[[tuple[int, ...]], Blur]  # makes the exact pass for a map of a given shape
    margin: int


class Plannable(ABC):
    """A step that describes itself as passes, and so runs on either processor."""

    @abstractmethod
    def _plan(self, shape: tuple[int, ...], cell_size: Pair) -> Sequence[Pass | BorderStrips]: ...
