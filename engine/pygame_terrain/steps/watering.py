"""Steps for the whole of some land that has water, or is about to.

`Raise`, `Normalize`, `Relief` and `Resize` carry the water with the land. Every other step keeps
clear of the water and its banks.
"""

import math
from collections.abc import Sequence

from ..checks import Heights, Pair, Progress
from ..endless.rivers import Carved, Sheltered
from ..endless.stages import Mapped, Stage
from ..filtering.passes import Executor, Plannable
from ..filtering.plans import Kept, Plan, blended
from ..progress import share
from ..water import maps
from ..water.layer import Water
from ..water.network import Options
from . import running, shaping, stacking
from .protocol import Step, Streams
from .rivers import Rivers

CARRIERS = shaping.Raise, shaping.Normalize, shaping.Relief
STEEP = 12  # land this many times as wide as it is high, or less, has beds of their full depth


def run(
    heights: Heights,
    water: Water | None,
    steps: Sequence[Step],
    seed: int,
    cell_size: Pair,
    execute: Executor,
    progress: Progress,
    origin: Pair,
) -> tuple[Heights, Pair, Water | None]:
    """As `running.run`, with the water."""
    streams, given = Streams(seed), heights
    for index, step in enumerate(steps):
        before, part = heights, share(progress, index, len(steps))
        part(0.0)
        if isinstance(step, Rivers):
            span, relief = max(heights.shape) - 1, float(heights.max()) - float(heights.min())
            options = _options(
                step, streams.take(step), span, maps.spacing(span), cell_size, relief
            )
            heights, water = maps.with_rivers(heights, options, part) if relief else (heights, None)
            continue
        heights, new_cell = running.run(before, [step], streams, cell_size, execute, part, origin)
        if water is None:
            pass
        elif heights.shape != before.shape:
            water = maps.resized(water, before, heights)
        elif isinstance(step, CARRIERS):
            water = water.carried(shaping.remap_of(step, before, cell_size))
        elif not isinstance(step, shaping.Resize):
            heights = blended(before, heights, maps.shelter(water, heights.shape))
        cell_size = new_cell
    progress(1.0)
    return heights.copy() if heights is given else heights, cell_size, water


def plan(
    water: Water, filters: Sequence[Plannable], shape: tuple[int, ...], cell_size: Pair
) -> Plan:
    """As `running.plan`, for filters that keep clear of the water."""
    keeps = maps.shelter(water, shape)
    return [Kept(running.plan([each], shape, cell_size), keeps) for each in filters]


def stack(below: Stage, step: Step, streams: Streams) -> Stage:
    """As `stacking.stack`, with the water."""
    if isinstance(step, Rivers):
        stream = streams.take(step)

        def options(spacing: int, relief: float) -> Options:
            return _options(step, stream, below.span, spacing, below.cell_size, relief)

        return Carved(below, options, step, stream)
    assert below.water is not None
    if not isinstance(step, CARRIERS):
        is_filter = running.is_filter(step)
        return Sheltered(below, lambda it: stacking.stack(it, [step], streams), is_filter).joined()
    stage = stacking.stack(below, [step], streams)
    assert isinstance(stage, Mapped)
    stage.water = below.water.carried(stage.function)
    return stage


def _options(
    step: Rivers, stream: str, span: int, spacing: int, cell_size: Pair, relief: float
) -> Options:
    assert step.sea_level is not None
    cell = math.sqrt(cell_size[0] * cell_size[1])
    rise = min(cell, STEEP * relief / span)
    return Options(
        step.sea_level,
        step.density,
        step.width,
        step.cut * relief,
        span,
        spacing,
        cell,
        rise,
        stream,
    )
