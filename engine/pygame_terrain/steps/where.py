"""Steps that act only in some places."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import checks, parallel
from ..arrays import smoothstep, strips
from ..checks import Doubles, Heights, Pair, Progress
from ..endless.stages import Branch, Flat, Stage
from ..progress import share
from ..rect import Rect
from . import running, stamps, zone
from .protocol import Step, StepContext, Streams
from .zone import Stacker, Zone

ANY_HEIGHT, ANY_SLOPE = (-math.inf, math.inf), (0.0, 90.0)
HEIGHT_FADE = 0.05  # by default, as a share of the land's range of heights
SLOPE_FADE = 5.0  # in degrees
MASK_FADE = 0.3  # as a share of the range of a generator's heights
MAX_DEPTH = 8  # of one Where inside another


@dataclass(frozen=True, init=False, eq=False)
class Where:
    """Blend in what `steps` would make of the whole land, but only where every condition holds.

    `height` and `slope` (degrees) are (low, high) ranges of the land as it was. Outside them
    nothing changes, and the steps fade in over `fade` units of height, or degrees, inside them.

    `mask` may be a generator, which picks the upper half of its own range of heights, and fades in
    over the share `fade` of that range. On a map it may be an array from 0 to 1, a picture file or
    a Surface, which is stretched over the map. Left out, `fade` suits each condition. A Zone as
    the mask has an edge of its own, which `fade` does not change.
    """

    steps: tuple[Step, ...]
    height: Pair
    slope: Pair
    mask: Any
    fade: float | None

    def __init__(
        self,
        *steps: Step,
        height: Pair = ANY_HEIGHT,
        slope: Pair = ANY_SLOPE,
        mask: Any = None,
        fade: float | None = None,
    ) -> None:
        running.check(steps, 0)
        if isinstance(mask, type) or hasattr(mask, "apply"):
            if hasattr(mask, "get_height"):
                raise TypeError("mask cannot be land: give its heights, rescaled to 0 to 1")
            running.check([mask], 0)
        elif mask is not None and not isinstance(mask, Zone):
            mask = stamps.checked("mask", mask)
        checks.settle(
            self,
            steps=steps,
            height=checks.span("height", height),
            slope=checks.span("slope", slope),
            mask=mask,
            fade=None if fade is None else checks.number("fade", fade, 0),
        )
        if self._depth() > MAX_DEPTH:
            raise ValueError(f"Where can be nested {MAX_DEPTH} deep: put some side by side")

    def __eq__(self, other: object) -> bool:
        return self._value() == other._value() if isinstance(other, Where) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._value())

    @property
    def reach(self) -> int | None:
        """The most samples away that the result depends on, or None if it needs the whole map."""
        reaches = [getattr(step, "reach", None) for step in self.steps]
        if self.mask is not None or None in reaches or self._needs_relief:
            return None
        return max(sum(reach or 0 for reach in reaches), int(self._by_slope))

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        cell, (depth, width) = context.cell_size, heights.shape

        def run(land: Heights, steps: Sequence[Step], streams: Streams, part: int) -> Heights:
            progress = share(context.progress, part, 3)
            result, _ = running.run(
                land, steps, streams, cell, progress=progress, origin=context._origin
            )
            if result.shape != heights.shape:
                raise ValueError("Where cannot blend in a step that changes the map's size")
            return result

        mask = self.mask
        if self._generated:
            mask = run(np.zeros_like(heights), [mask], Streams(context._stream), 0)
            mask_range = float(mask.min()), float(mask.max())
        elif isinstance(mask, Zone):
            mask = zone.map_ramp(mask, zone.map_lattice((width, depth)))
        after = run(heights, self.steps, context._streams, 1)
        relief = float(heights.max()) - float(heights.min())
        # Extend the border's slope outwards, so that central differences there become one-sided.
        framed = np.pad(heights, 1, "reflect", reflect_type="odd")

        def blend(rows: slice, progress: Progress) -> None:
            weights = self._by_ranges(framed[rows.start : rows.stop + 2], cell, relief)
            if self._generated:
                weights *= self._by_generator(mask[rows], mask_range)
            elif isinstance(self.mask, Zone):
                weights *= smoothstep(stamps.stretched(mask, rows, depth, width))
            elif mask is not None:
                weights *= stamps.stretched(mask, rows, depth, width)
            after[rows] = _blended(heights[rows], after[rows], weights)

        parallel.each(blend, strips(depth, width), share(context.progress, 2, 3))
        return after

    def _stacked(self, below: Stage, stream: str, streams: Streams, stack: Stacker) -> Stage:
        """The endless form. `stack` turns the inner steps into stages."""
        if isinstance(self.mask, np.ndarray):
            raise ValueError(
                "an array or a picture as the mask of Where covers one map, and a World is "
                "endless: give a generator such as Noise(frequency=0.3), or use Brush(shape=...)"
            )
        level_land = Flat(below.span, below.cell_size)
        mask = stack(level_land, [self.mask], Streams(stream)) if self._generated else None
        if isinstance(self.mask, Zone):
            mask = zone.EndlessRamp(self.mask, below.span, stack)
        return _Masked(self, below, Branch(below, lambda on: stack(on, self.steps, streams)), mask)

    @property
    def _generated(self) -> bool:
        return self.mask is not None and not isinstance(self.mask, np.ndarray | Zone)

    @property
    def _by_slope(self) -> bool:
        return self.slope[0] > ANY_SLOPE[0] or self.slope[1] < ANY_SLOPE[1]

    @property
    def _needs_relief(self) -> bool:
        return self.height != ANY_HEIGHT and self.fade is None

    def _by_ranges(self, framed: Heights, cell_size: Pair, relief: float) -> Doubles:
        """The weights by height and slope, for all but the outermost ring of `framed`."""
        heights = framed[1:-1, 1:-1]
        # Round the ends to float32 like the heights, so that a plateau exactly at an end is inside.
        low, high = np.clip(self.height, -2 * checks.MAX_LENGTH, 2 * checks.MAX_LENGTH).astype("f4")
        fade = HEIGHT_FADE * relief if self.fade is None else self.fade
        ends = (float(low), float(high)) if self.height != ANY_HEIGHT else ANY_HEIGHT
        weights = _inside(heights.astype(float), ends, fade)
        if self._by_slope:
            along_x = (framed[1:-1, 2:].astype(float) - framed[1:-1, :-2]) / (2 * cell_size[0])
            along_z = (framed[2:, 1:-1].astype(float) - framed[:-2, 1:-1]) / (2 * cell_size[1])
            degrees = np.degrees(np.arctan(np.sqrt(along_x**2 + along_z**2)))
            # No slope lies beyond level or sheer, so there is nothing to fade to there.
            least, most = self.slope
            ends = least if least > 0 else -math.inf, most if most < 90 else math.inf
            weights *= _inside(degrees, ends, SLOPE_FADE if self.fade is None else self.fade)
        return weights

    def _by_generator(self, mask: Heights, mask_range: Pair) -> Doubles:
        low, high = mask_range
        fade = (high - low) * (MASK_FADE if self.fade is None else min(self.fade, 1))
        if low == high:
            return (mask > 0).astype(float)
        return _inside(mask.astype(float), ((low + high - fade) / 2, math.inf), fade)

    def _depth(self) -> int:
        mask = self.mask.generator if isinstance(self.mask, Zone) else self.mask
        inner = (step for step in (*self.steps, mask) if isinstance(step, Where))
        return 1 + max((step._depth() for step in inner), default=0)

    def _value(self) -> tuple[object, ...]:
        mask = self.mask
        if isinstance(mask, np.ndarray):
            mask = mask.shape, mask.tobytes()
        return self.steps, self.height, self.slope, mask, self.fade


class _Masked(Stage):
    """The stage for Where on a World. The inner steps are not run where every weight is zero."""

    def __init__(self, step: Where, below: Stage, branch: Branch, mask: Stage | None) -> None:
        self._step, self._source, self._branch, self._mask = step, below, branch, mask
        conditions = step.height, step.slope, step.fade, mask and mask.key
        super().__init__(below, branch.key, *conditions)
        self.breadth = max(branch.breadth, mask.breadth if mask else 0)
        self.total_reach = max(self.total_reach, branch.total_reach)
        self.nesting, self.quick_width = branch.nesting, branch.quick_width

    def reach(self, level: int) -> int:
        return max(self._branch.reach(level), int(self._step._by_slope))

    def shape(self, heights: Heights, region: Rect, progress: Progress) -> Heights:
        step, around = self._step, region.padded(self.reach(region.level))
        early = share(progress, 0, 4)
        low, high = self._source.height_range(early) if step._needs_relief else (0, 0)
        before = heights[region.within(around)].copy()
        framed = heights[region.padded(1).within(around)] if step._by_slope else np.pad(before, 1)
        across, down = (side * 2**region.level for side in self.cell_size)
        weights = step._by_ranges(framed, (across, down), high - low)
        if self._mask and weights.any():
            mask = self._mask.read(region, early)
            if isinstance(step.mask, Zone):
                weights *= smoothstep(mask)
            else:
                weights *= step._by_generator(mask, self._mask.height_range(early))
        rows, columns = (np.flatnonzero(weights.any(axis=axis)) for axis in (1, 0))
        if len(rows):
            left, top, width, depth = map(int, (columns[0], rows[0], np.ptp(columns), np.ptp(rows)))
            part = Rect.sized(
                region.left + left, region.top + top, width + 1, depth + 1, region.level
            )
            source = heights[part.padded(self._branch.reach(region.level)).within(around)]
            after, at = self._branch.shape(source, part, progress), part.within(region)
            before[at] = _blended(before[at], after, weights[at])
        return before


def _inside(values: Doubles, ends: Pair, fade: float) -> Doubles:
    """A weight that is 0 outside a range, and rises to 1 at `fade` inside it or at its middle."""
    low, high = ends
    if low == -math.inf and high == math.inf:
        return np.ones(values.shape)
    depth = np.minimum(values - low, high - values)
    fade = min(fade, (high - low) / 2)
    return smoothstep(depth / fade) if fade > 0 else (depth >= 0).astype(float)


def _blended(before: Heights, after: Heights, weights: Doubles) -> Heights:
    blended = before * (1 - weights) + after * weights
    return np.where(weights > 0, blended.astype(np.float32), before)
