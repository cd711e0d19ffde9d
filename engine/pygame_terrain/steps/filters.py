"""The smoothing filters. Each only describes its passes; an executor runs them."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from .. import checks
from ..checks import Heights, Pair
from ..endless.smoothing import Blurred, Stenciled, repeated
from ..endless.stages import Stage, check_reach
from ..filtering import banded, convolve
from ..filtering.banded import Edges, Sweeps, WeightedMean
from ..filtering.passes import ZERO_SUM, Blur, BorderStrips, Pass, Plannable, Shift, Stencil
from ..filtering.plans import run_plan
from .protocol import StepContext

MAX_WINDOW = 127  # for filters that visit the whole window of each sample
MAX_BOX = 2049
MAX_SIGMA = 256


class Filter(Plannable):
    """A step that runs in fragment shaders on a Terrain, and in NumPy on a Heightmap."""

    @property
    @abstractmethod
    def reach(self) -> int:
        """The most samples away that the result depends on."""

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        plan = self._plan(heights.shape, context.cell_size)
        return run_plan(heights, plan, convolve.execute, context.progress)

    def _endless(self, below: Stage, stream: str) -> Stage:
        (stencil,) = self._plan((), below.cell_size)  # a stencil is the same for every shape
        assert isinstance(stencil, Stencil)
        return Stenciled(below, stencil, self)


@dataclass(frozen=True, kw_only=True)
class _Repeated(Filter):
    passes: int = 1

    def __post_init__(self) -> None:
        checks.settle(self, passes=checks.whole("passes", self.passes, 0, checks.MAX_PASSES))


@dataclass(frozen=True, kw_only=True)
class _Windowed(_Repeated):
    edges: Edges = "renormalize"

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.choice("edges", self.edges, get_args(Edges))


class _Linear(_Windowed):
    """A weighted mean: separable, and so fused, or else a stencil."""

    @abstractmethod
    def _form(self) -> tuple[WeightedMean, WeightedMean] | Stencil:
        """Return the weights along x and z if the filter is separable, or else its stencil."""

    @property
    def reach(self) -> int:
        form = self._form()
        if isinstance(form, Stencil):
            return int(max(form.taps.shape)) // 2 * self.passes
        return _radius(form, self.passes) + (self.edges == "keep")

    def _plan(self, shape: tuple[int, ...], cell_size: Pair) -> Sequence[Pass | BorderStrips]:
        form = self._form()
        if isinstance(form, Stencil):
            return [form]
        if self.edges != "keep":
            return _fused(form, self.passes, shape)

        # With a fixed outer ring, several passes are not separable. But the ring affects only a
        # strip along the border, so only that strip needs the passes one by one.
        def exact(part: tuple[int, ...]) -> Blur:
            depth, width = part
            along_x, along_z = banded.fuse(form[0], 1, width), banded.fuse(form[1], 1, depth)
            return Blur(along_x, along_z, keep=True, repeat=self.passes)

        if self.passes < 4 or 10 * self.reach > min(shape):
            return [exact(shape)]
        return [BorderStrips(_fused(form, self.passes, shape), exact, self.reach)]

    def _endless(self, below: Stage, stream: str) -> Stage:
        form = self._form()
        if isinstance(form, Stencil):
            return super()._endless(below, stream)
        return Blurred(below, *(repeated(axis.kernel(), self.passes) for axis in form))


def _radius(axes: Sequence[WeightedMean | Sweeps], passes: int) -> int:
    return max(banded.radius(axis, passes) for axis in axes)


def _fused(
    axes: Sequence[WeightedMean | Sweeps], passes: int, shape: tuple[int, ...]
) -> list[Blur]:
    """Fuse `passes` passes into as few blurs as `MAX_FUSED_RADIUS` allows."""
    if passes == 0 or _radius(axes, 1) == 0:
        return []
    at_once = passes
    while at_once > 1 and _radius(axes, at_once) > banded.MAX_FUSED_RADIUS:
        at_once = at_once * 3 // 4
    rounds, rest = divmod(passes, at_once)
    return [
        Blur(banded.fuse(axes[0], n, shape[1]), banded.fuse(axes[1], n, shape[0]), repeat=repeat)
        for n, repeat in ((at_once, rounds), (rest, 1))
        if n
    ]


@dataclass(frozen=True)
class Box(_Linear):
    """The mean of the `size` by `size` window, `size` odd and in samples."""

    size: int = 3

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.settle(self, size=checks.odd("size", self.size, MAX_BOX))

    def _form(self) -> tuple[WeightedMean, WeightedMean]:
        return (WeightedMean((1.0,) * self.size, self.edges),) * 2


@dataclass(frozen=True)
class Gaussian(_Linear):
    """A bell-shaped mean: `sigma` is in samples, and the radius is `int(4 * sigma + 0.5)`."""

    sigma: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.settle(self, sigma=checks.positive("sigma", self.sigma, MAX_SIGMA))

    def _form(self) -> tuple[WeightedMean, WeightedMean]:
        radius = int(4 * self.sigma + 0.5)
        bell = (math.exp(-0.5 * (d / self.sigma) ** 2) for d in range(-radius, radius + 1))
        return (WeightedMean(tuple(bell), self.edges),) * 2


@dataclass(frozen=True)
class Matrix(_Linear):
    """A mean with your own weights: odd-sided rows, `weights[0][0]` for the north-west corner.

    The sum is divided by the sum of the weights used. Where that is zero, the sample stays.
    """

    weights: Sequence[Sequence[float]] | np.ndarray[Any, Any]

    def __post_init__(self) -> None:
        super().__post_init__()
        try:
            shape = np.shape(self.weights)
        except ValueError:
            shape = ()
        if len(shape) != 2:
            raise ValueError("weights must be rows of equal length, such as [[1, 2, 1]]")
        checks.odd("the number of rows in weights", shape[0], MAX_WINDOW)
        checks.odd("the number of columns in weights", shape[1], MAX_WINDOW)
        given = self.weights.tolist() if isinstance(self.weights, np.ndarray) else self.weights
        rows = tuple(tuple(checks.number("weights", w) for w in row) for row in given)
        if abs(np.sum(rows)) <= ZERO_SUM * np.abs(rows).sum():
            raise ValueError(
                "weights sum to zero, and a mean divides by their sum: add to the centre weight"
            )
        checks.settle(self, weights=rows)

    def _form(self) -> tuple[WeightedMean, WeightedMean] | Stencil:
        weights = np.array(self.weights) / np.sum(self.weights)
        along_x, along_z = weights.sum(axis=0), weights.sum(axis=1)
        # With no negative weight and some at the centre, no border can make the weights cancel.
        safe = weights.min() >= 0 and weights.flat[weights.size // 2] > 0
        if safe and np.allclose(np.outer(along_z, along_x), weights, rtol=1e-12, atol=0):
            across, down = (WeightedMean(tuple(each), self.edges) for each in (along_x, along_z))
            return across, down
        return Stencil("linear", weights, self.edges, repeat=self.passes)


@dataclass(frozen=True)
class NeighborAverage(_Linear):
    """Half the sample plus half the mean of its (up to) eight neighbours."""

    def _form(self) -> Stencil:
        ring = np.array([[1.0, 1, 1], [1, 0, 1], [1, 1, 1]])
        return Stencil("linear", ring, self.edges, rate=0.5, repeat=self.passes)


@dataclass(frozen=True)
class SmartBlur(_Windowed):
    """A mean that removes noise and keeps cliffs.

    Each sample of the `size` by `size` window weighs `max(0, 1 - difference / threshold)`, where
    the difference is from the centre's height. `threshold` is in world units.
    """

    threshold: float = 2.0
    size: int = 5

    def __post_init__(self) -> None:
        super().__post_init__()
        threshold = checks.positive("threshold", self.threshold)
        checks.settle(self, threshold=threshold, size=checks.odd("size", self.size, MAX_WINDOW))

    @property
    def reach(self) -> int:
        return self.size // 2 * self.passes

    def _plan(self, shape: tuple[int, ...], cell_size: Pair) -> Sequence[Pass]:
        taps = np.full((self.size, self.size), 1 / self.threshold)
        return [Stencil("similar", taps, self.edges, repeat=self.passes)]


@dataclass(frozen=True)
class Band(_Repeated):
    """Four sweeps in place (x rising, x falling, z rising, z falling).

    Each sets `h = previous * (1 - k) + h * k`. A smaller `k` smooths more; 1 changes nothing.
    """

    k: float = 0.75

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.settle(self, k=checks.number("k", self.k, 0, 1))

    @property
    def _fusable(self) -> bool:
        return 0.1 <= self.k < 1  # a smaller k decays too slowly to be a narrow band

    @property
    def reach(self) -> int:
        if self._fusable:
            return banded.radius(Sweeps(self.k), self.passes)
        return sum(stride for stride, _ in self._doublings()) * self.passes

    def _plan(self, shape: tuple[int, ...], cell_size: Pair) -> Sequence[Pass]:
        if self._fusable:
            return _fused([Sweeps(self.k)] * 2, self.passes, shape)
        sweeps = (-1, 0), (1, 0), (0, -1), (0, 1)
        moves = [(x * far, z * far, part) for x, z in sweeps for far, part in self._doublings()]
        return [Shift(tuple(moves), self.passes)]

    def _endless(self, below: Stage, stream: str) -> Stage:
        if self.k == 1 or self.passes == 0:
            return Stage(below, self)
        check_reach(1 / self.k if self.k else math.inf)  # before a kernel of that size is made
        return Blurred(below, *[repeated(Sweeps(self.k).kernel(), self.passes)] * 2)

    def _doublings(self) -> list[tuple[int, float]]:
        """A sweep as a series of (distance, share) blends, each reaching twice as far as the last.

        That works because its weights 1, a, a^2, ... are the product (1 + a)(1 + a^2)(1 + a^4)...
        """
        powers = ((2**n, (1 - self.k) ** 2**n) for n in range(44))
        return [(min(far, checks.MAX_SIZE), a / (1 + a)) for far, a in powers if a > 1e-9]
