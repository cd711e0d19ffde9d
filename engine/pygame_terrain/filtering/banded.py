"""Fuse many passes of a separable filter into one.

A separable filter acts on each row, and on each column, as a matrix. n passes are that matrix's
nth power, which is banded: its weights vanish a few standard deviations from the diagonal. Away
from the borders all its rows are alike, so a model just wide enough to show both borders and one
middle row gives every weight.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..checks import Doubles

Edges: TypeAlias = Literal["renormalize", "keep", "wrap", "clamp"]
MAX_FUSED_RADIUS = 256  # beyond this, raising the model to its power costs more than it saves


@dataclass(frozen=True, eq=False)
class Banded:
    """A `length` x `length` matrix whose rows sum to 1 and are zero beyond `radius`."""

    model: NDArray[np.float32]  # rows near the start, one middle row, rows near the end
    length: int
    wraps: bool

    @property
    def radius(self) -> int:
        return int(self.model.shape[1] // 2)

    def rows(self, start: int, stop: int) -> NDArray[np.float32]:
        """`[i, j]` is the weight of sample `start + i + j - radius` in result `start + i`."""
        index, middle = np.arange(start, stop), len(self.model) // 2
        from_end = index - (self.length - len(self.model))
        return self.model[np.where(index < middle, index, np.maximum(from_end, middle))]


@dataclass(frozen=True)
class WeightedMean:
    """One pass along one axis: a weighted mean, with no weight negative."""

    weights: tuple[float, ...]
    edges: Edges

    def kernel(self) -> Doubles:
        return np.asarray(np.divide(self.weights, sum(self.weights)))

    def matrix(self, length: int) -> Doubles:
        kernel, row = self.kernel(), np.arange(length)[:, None]
        column = row + np.arange(len(kernel)) - len(kernel) // 2
        weights = kernel * ((self.edges == "clamp") | ((column >= 0) & (column < length)))
        column = column % length if self.edges == "wrap" else column.clip(0, length - 1)
        if self.edges == "wrap":
            weights = np.broadcast_to(kernel, column.shape)
        matrix = np.bincount((row * length + column).ravel(), weights.ravel(), length**2)
        return np.asarray(matrix.reshape(length, length) / weights.sum(axis=1, keepdims=True))


@dataclass(frozen=True)
class Sweeps:
    """One pass along one axis: `h = previous * (1 - k) + h * k`, rising and then falling."""

    k: float
    edges = "clamp"

    def kernel(self) -> Doubles:
        reach = math.ceil(math.log(1e-10) / math.log1p(-self.k))
        kernel = (1 - self.k) ** np.abs(np.arange(-reach, reach + 1.0))
        return np.asarray(kernel / kernel.sum())

    def matrix(self, length: int) -> Doubles:
        back = np.subtract.outer(np.arange(length), np.arange(length))
        rising = np.tril((1 - self.k) ** np.abs(back))
        rising[:, 1:] *= self.k
        return rising[::-1, ::-1] @ rising


@lru_cache(maxsize=256)
def radius(axis: WeightedMean | Sweeps, passes: int) -> int:
    """The radius beyond which `passes` passes leave no weight that a float32 could notice.

    It comes from Chernoff's bound on the tail of a sum of random steps.
    """
    kernel = axis.kernel()
    reach = len(kernel) // 2
    if passes == 1 or reach == 0:
        return reach
    rates = np.geomspace(1e-4, min(20, 600 / reach), 200)
    growth = np.exp(np.outer(rates, np.arange(-reach, reach + 1)))
    moment = np.maximum(growth @ kernel, growth @ kernel[::-1])
    bound = ((passes * np.log(moment) - math.log(1e-6)) / rates).min()
    return min(reach * passes, math.ceil(bound) + reach)


@lru_cache(maxsize=16)
def fuse(axis: WeightedMean | Sweeps, passes: int, length: int) -> Banded:
    """`passes` passes along an axis of `length` samples, as one matrix."""
    reach, wraps = radius(axis, passes), axis.edges == "wrap"
    side = 2 * reach + 1 if wraps else min(length, 2 * reach + 1)
    model = _model(axis, passes, side, min(reach, side - 1))
    return Banded(model[reach : reach + 1] if wraps else model, length, wraps)


@lru_cache(maxsize=16)
def _model(axis: WeightedMean | Sweeps, passes: int, side: int, reach: int) -> NDArray[np.float32]:
    power = matrix = axis.matrix(side)
    for bit in f"{passes:b}"[1:]:
        power = power @ power
        if bit == "1":
            power = power @ matrix
        power[power < 1e-30] = 0  # subnormal numbers are very slow
    row = np.arange(side)[:, None]
    band = np.pad(power, ((0, 0), (reach, reach)))[row, row + np.arange(2 * reach + 1)]
    band[band < 1e-12] = 0
    return np.asarray(band / band.sum(axis=1, keepdims=True), np.float32)
