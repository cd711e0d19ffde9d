"""What the fault and circles algorithms share."""

from dataclasses import dataclass

import numpy as np

from .. import checks
from ..checks import Doubles, Pair


@dataclass(frozen=True)
class Iterated:
    iterations: int = 1000
    displacement: float | Pair | None = None

    def __post_init__(self) -> None:
        count = checks.whole("iterations", self.iterations, 0, checks.MAX_ITERATIONS)
        checks.settle(self, iterations=count)
        if self.displacement is not None:
            given = checks.one_or_pair("displacement", self.displacement, checks.number)
            checks.settle(self, displacement=given)

    def _displacements(self, total: float) -> Doubles:
        """One for each iteration. By default they add up, as a random walk, to about `total`."""
        if self.displacement is None:
            return np.full(self.iterations, total / max(1, self.iterations) ** 0.5)
        first, last = checks.pair("displacement", self.displacement, checks.number)
        return np.linspace(first, last, self.iterations)
