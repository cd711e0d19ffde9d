"""Steps that reshape the land as a whole."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

import numpy as np

from .. import checks, parallel
from ..arrays import resample, smoothstep, strips
from ..checks import Doubles, Heights, Pair, Progress, Size
from ..endless.stages import Mapped, Stage
from ..progress import share
from .protocol import StepContext


class _ByRange(ABC):
    """A step that treats each height by its place in the land's range of heights."""

    @abstractmethod
    def _remap(self, heights: Doubles, lowest: float, highest: float) -> Doubles: ...

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        return self._all(heights, (float(heights.min()), float(heights.max())), context.progress)

    def _endless(self, below: Stage, stream: str) -> Stage:
        def shape(heights: Heights, progress: Progress) -> Heights:
            return self._all(heights, below.height_range(progress), progress)

        return Mapped(below, shape, self)

    def _all(self, heights: Heights, span: Pair, progress: Progress) -> Heights:
        def remap(rows: slice, progress: Progress) -> None:
            with np.errstate(over="ignore"):  # the result is checked instead
                heights[rows] = self._remap(heights[rows].astype(float), *span)

        parallel.each(remap, strips(*heights.shape), progress)
        return heights


@dataclass(frozen=True)
class Raise:
    """Add `amount` to every height. A negative amount digs."""

    amount: float = 1.0
    reach = 0

    def __post_init__(self) -> None:
        checks.settle(self, amount=checks.number("amount", self.amount))

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        heights += self.amount
        return heights

    def _endless(self, below: Stage, stream: str) -> Stage:
        return Mapped(below, lambda heights, progress: heights + self.amount, self)


@dataclass(frozen=True)
class Flatten:
    """Set every height to `height`. Made for use under a Brush."""

    height: float = 0.0
    reach = 0

    def __post_init__(self) -> None:
        checks.settle(self, height=checks.number("height", self.height))

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        heights.fill(self.height)
        return heights

    def _endless(self, below: Stage, stream: str) -> Stage:
        return Mapped(below, lambda heights, progress: np.full_like(heights, self.height), self)


@dataclass(frozen=True)
class Normalize(_ByRange):
    """Stretch the heights to run from `low` to `high`. Level land goes to `low`."""

    low: float = 0.0
    high: float = 1.0

    def __post_init__(self) -> None:
        low, high = checks.number("low", self.low), checks.number("high", self.high)
        if low > high:
            raise ValueError(f"low ({low:g}) must not be above high ({high:g}): swap them")
        checks.settle(self, low=low, high=high)

    def _remap(self, heights: Doubles, lowest: float, highest: float) -> Doubles:
        t = (heights - lowest) / (highest - lowest or 1)
        return self.low * (1 - t) + self.high * t


@dataclass(frozen=True)
class Relief:
    """`Normalize` in proportion to the map, so that one list of steps suits any size.

    The heights span `ratio` times the longer side in world units, and `submerged` is the share
    of that span which lies below 0.
    """

    ratio: float = 0.15
    _: KW_ONLY
    submerged: float = 0.0

    def __post_init__(self) -> None:
        ratio = checks.number("ratio", self.ratio, 0, 100)
        checks.settle(self, ratio=ratio, submerged=checks.number("submerged", self.submerged, 0, 1))

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        return self._over(_side(heights, context.cell_size)).apply(heights, context)

    def _endless(self, below: Stage, stream: str) -> Stage:
        return self._over(below.span * max(below.cell_size))._endless(below, stream)

    def _over(self, side: float) -> Normalize:
        relief = self.ratio * side
        low = -relief * self.submerged
        return Normalize(low, low + relief)


def remap_of(
    step: Raise | Normalize | Relief, heights: Heights, cell_size: Pair
) -> Callable[[Heights, Progress], Heights]:
    """What a step does to each height of this map, to be done to its water too."""
    if isinstance(step, Raise):
        return lambda values, progress: values + step.amount
    stretch = step._over(_side(heights, cell_size)) if isinstance(step, Relief) else step
    span = float(heights.min()), float(heights.max())
    return lambda values, progress: stretch._all(values, span, progress)


def _side(heights: Heights, cell_size: Pair) -> float:
    depth, width = heights.shape
    return float(max((width - 1) * cell_size[0], (depth - 1) * cell_size[1]))


@dataclass(frozen=True)
class Island:
    """Sink the land towards the border, down to its lowest height all round.

    `falloff` is the share of the way from the border to the centre over which it climbs back.
    The outline is an ellipse with seeded bays and headlands.
    """

    falloff: float = 0.8

    def __post_init__(self) -> None:
        checks.settle(self, falloff=checks.positive("falloff", self.falloff, 1))

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        depth, width = heights.shape
        floor = heights.min()
        bays = resample(context.random(7, 7), heights.shape, share(context.progress, 0, 2))
        x, z = np.linspace(-1, 1, width), np.linspace(-1, 1, depth)

        def sink(rows: slice, progress: Progress) -> None:
            inland = 1 - np.hypot(x, z[rows, None]) * (1 + 0.4 * bays[rows].clip(0, 1) ** 2)
            heights[rows] = floor + (heights[rows] - floor) * smoothstep(inland / self.falloff)

        parallel.each(sink, strips(depth, width), share(context.progress, 1, 2))
        return heights


@dataclass(frozen=True)
class Terrace(_ByRange):
    """Cut the land's range of heights into `levels` steps.

    `sharpness` is the share of each step that is level: near 1 the risers are cliffs.
    """

    levels: int = 8
    _: KW_ONLY
    sharpness: float = 0.5

    def __post_init__(self) -> None:
        checks.settle(
            self,
            levels=checks.whole("levels", self.levels, 1, 10_000),
            sharpness=checks.number("sharpness", self.sharpness, 0, 1),
        )

    def _remap(self, heights: Doubles, lowest: float, highest: float) -> Doubles:
        rise = (highest - lowest) / self.levels or 1
        level, part = np.divmod((heights - lowest) / rise, 1)
        riser = smoothstep((part - 0.5) / max(1 - self.sharpness, 1e-9) + 0.5)
        return np.asarray(lowest + (level + riser) * rise)


@dataclass(frozen=True)
class Resize:
    """Resample to `size`, (width, depth) in samples or one number for a square.

    The corners and the extent in the world stay, so the cell size changes. Interpolation is
    cubic, held within the land's own range.
    """

    size: Size

    def __post_init__(self) -> None:
        checks.settle(self, size=checks.size(self.size))

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        resized = resample(heights, checks.size(self.size)[::-1], context.progress)
        return resized.clip(heights.min(), heights.max(), out=resized)
