"""Running a filter's plan on either executor."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ..checks import Heights, Progress
from ..progress import share
from .passes import BorderStrips, Executor, Pass


def run_plan(
    heights: Heights, plan: Sequence[Pass | BorderStrips], execute: Executor, progress: Progress
) -> Heights:
    runs = [list(run) for _, run in groupby(plan, lambda p: isinstance(p, BorderStrips) and id(p))]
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
        # Opposite borders run together, the middle cut out. The seam is too far off to matter.
        ends = np.asarray(heights.take(np.r_[: 2 * margin, -2 * margin : 0], axis))
        exact = execute(ends, [plan.exact(ends.shape)], share(progress, 1 + axis, 3))
        result.swapaxes(0, axis)[borders] = exact.swapaxes(0, axis)[borders]
    return result
