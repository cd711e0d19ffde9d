"""Running a filter's plan on either executor."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ..checks import Heights, Progress
from ..progress import share
from .passes import Blur, BorderStrips, Executor, Pass, Shift

Plan = Sequence[Pass | BorderStrips]
BLUR_TAPS = 16  # the cost of the narrowest blur, in taps of a stencil


def split(plan: Plan) -> list[Plan]:
    """Split a plan into runs of plain passes, with each BorderStrips in a run by itself."""
    return [list(run) for _, run in groupby(plan, lambda p: isinstance(p, BorderStrips) and id(p))]


def taps(plan: Plan) -> int:
    """Estimate a plan's work for each sample, in taps of a stencil."""

    def of(each: Pass | BorderStrips) -> int:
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
        else:
            heights = execute(heights, [p for p in passes if not isinstance(p, BorderStrips)], part)
    return heights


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
