"""What steps and brushes make of land and its water together. Dry land loads no code for water."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..checks import Heights, Pair, Progress
from ..filtering import convolve
from ..filtering.passes import Executor, Plannable
from ..filtering.plans import Plan
from ..rect import NOWHERE, Rect
from ..steps import running
from ..steps.protocol import Step
from ..steps.rivers import Rivers
from .grid import Grid, Subgrid
from .source import HeightSource

if TYPE_CHECKING:
    from ..water.layer import Water


def stepped(
    heights: Heights,
    water: "Water | None",
    cell_size: Pair,
    origin: Pair,
    steps: Sequence[Step],
    seed: int,
    progress: Progress | None,
    execute: Executor = convolve.execute,
) -> Grid:
    """A new map: a whole one after the steps."""
    if water is None and not any(isinstance(step, Rivers) for step in steps):
        return Grid(
            *running.run(heights, steps, seed, cell_size, execute, progress, origin), origin
        )
    from ..steps import watering

    report = progress or (lambda fraction: None)
    heights, cell_size, water = watering.run(
        heights, water, steps, int(seed), cell_size, execute, report, origin
    )
    return Grid(heights, cell_size, origin, water)


def filter_plan(grid: Grid, filters: Sequence[Plannable]) -> Plan:
    """The passes that do what `stepped` would, for filters alone. They leave the water as it is."""
    if grid.water is None:
        return running.plan(filters, grid.samples.shape, grid.cell_size)
    from ..steps import watering

    return watering.plan(grid.water, filters, grid.samples.shape, grid.cell_size)


def water_after(land: HeightSource, subgrids: Sequence[Subgrid]) -> "tuple[Water | None, Rect]":
    """The land's water once a brush has set these heights, and the samples where it has changed."""
    if land.water is None:
        return None, NOWHERE
    from ..water import editing

    return editing.settled(land.water, land.read, land.samples, min(land.cell_size), subgrids)
