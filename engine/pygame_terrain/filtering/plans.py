"""Running a filter's plan on either executor."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from ..arrays import strips
from ..checks import Heights, Progress
from ..progress import share
from .passes import Blur, BorderStrips, Executor, Pass, Shift

BLUR_TAPS = 16  # the cost of the narrowest blur, in taps of a stencil


@dataclass(frozen=True, eq=False)
class Kept:
    """A plan after which each sample gets back `keeps / 255` of the height that it had."""

    plan: "Plan"
    keeps: NDArray[np.uint8]


Plan = Sequence[Pass | BorderStrips | Kept]


def split(plan: Plan) -> list[Plan]:
    """Split a plan into runs of plain passes, with each other item in a run by itself."""
    return [list(run) for _, run in groupby(plan, lambda p: not isinstance(p, Pass) and id(p))]


def taps(plan: Plan) -> int:
    """Estimate a plan's work for each sample, in taps of a stencil."""

    def of(each: Pass | BorderStrips | Kept) -> int:
        if isinstance(each, Kept):
            return taps(each.plan) + 1
        if isinstance(each, BorderStrips):
            return 2 * taps(each.fused) + each.margin
        if isinstance(each, Blur):
            return each.repeat * (BLUR_TAPS + each.along_x.radius + each.along_z.radius)
        return each.repeat * (len(each.moves) if isinstance(each, Shift) else each.taps.size)

    return sum(max(of(each), 1) for each in plan)


def run_plan(heights: Heights, plan: Plan, execute: Executor, progress: Progress) -> Heights:
    runs = split(plan)
    for index, passes in enumerate(runs):
        part = share(progress, index, len(runs))
        if isinstance(passes[0], BorderStrips):
            heights = _with_border_strips(heights, passes[0], execute, part)
        elif isinstance(passes[0], Kept):
            after = run_plan(heights, passes[0].plan, execute, part)
            heights = heights if after is heights else blended(heights, after, passes[0].keeps)
        else:
            heights = execute(heights, [p for p in passes if isinstance(p, Pass)], part)
    return heights


def blended(before: Heights, after: Heights, keeps: NDArray[np.uint8]) -> Heights:
    """`after`, changed in place as `Kept` says. filters/keep.frag is its twin."""
    for rows in strips(*after.shape):
        after[rows] += (before[rows] - after[rows]) * (keeps[rows] / np.float32(255))
        np.copyto(after[rows], before[rows], where=keeps[rows] == 255)
    return after


def _with_border_strips(
    heights: Heights, plan: BorderStrips, execute: Executor, progress: Progress
) -> Heights:
    result = execute(heights, plan.fused, share(progress, 0, 3))
    margin = plan.margin
    borders = np.r_[:margin, -margin:0]
    for axis in (0, 1):
        # Filter two opposite borders as one array, with the middle of the map cut out. The seam
        # between them is too far from either to affect it.
        ends = np.asarray(heights.take(np.r_[: 2 * margin, -2 * margin : 0], axis))
        exact = execute(ends, [plan.exact(ends.shape)], share(progress, 1 + axis, 3))
        result.swapaxes(0, axis)[borders] = exact.swapaxes(0, axis)[borders]
    return result
