"""What the fault and circles algorithms share."""

from dataclasses import dataclass

import numpy as np

from .. import checks
from ..checks import Doubles, Pair

# The most iterations to a sample of a square span. Every read of a World pays for all of them.
MAX_DENSITY = 16
LEAST_SIDE = 16  # samples: a smaller span counts as this, so that no span refuses the defaults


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

    def _check_density(self, span: int, side: float) -> None:
        """Refuse too many iterations for a World, where each square of `side` samples gets all."""
        most = int(MAX_DENSITY * max(side, LEAST_SIDE) ** 2)
        if self.iterations > most:
            raise ValueError(
                f"{type(self).__name__} can have {most:,} iterations on a World with span={span}, "
                f"not {self.iterations:,}, as every square span gets them all: use fewer, or a "
                "larger span"
            )

    def _displacements(self, total: float) -> Doubles:
        """Each iteration's displacement. The defaults make a random walk of about `total`."""
        if self.displacement is None:
            return np.full(self.iterations, total / max(1, self.iterations) ** 0.5)
        first, last = checks.pair("displacement", self.displacement, checks.number)
        return np.linspace(first, last, self.iterations)
