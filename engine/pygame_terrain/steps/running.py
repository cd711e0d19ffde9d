"""Run a list of steps on a map, with filters on the CPU or the GPU as the caller chooses."""

from collections.abc import Sequence

from .. import checks
from ..checks import Heights, Pair, Progress
from ..filtering import convolve
from ..filtering.passes import Executor, Plannable
from ..filtering.plans import Plan, run_plan
from ..progress import share
from .protocol import Step, StepContext, Streams

# Our classes that are mistaken for steps, with the remedy for each. They are listed by name because
# this package cannot import them. Most have an `apply` method too.
NOT_STEPS = {
    "Brush": "give it as brush=, after steps such as Raise()",
    "Heightmap": "call its own apply, or assign it to terrain.heightmap",
    "Level": "call its own apply",
    "Recipe": "write *recipe.steps, or call its generate or world",
    "Terrain": "call its own apply",
    "World": "call its own apply, write *world.steps, or assign it to terrain.world",
    "Zone": "give it as the mask of a Where or a Biome",
}


def check(steps: Sequence[object], seed: object, progress: object = None) -> None:
    """Refuse what could never run, before any work starts."""
    checks.whole("seed", seed)
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be a function of the fraction done, not {progress!r}")
    for step in steps:
        if isinstance(step, type):
            raise TypeError(f"{step.__name__} is a class: write {step.__name__}() to make a step")
        if isinstance(step, list | tuple):
            raise TypeError(f"give steps one by one, not in a {type(step).__name__}: write *steps")
        if _is_ours(step) and (remedy := NOT_STEPS.get(type(step).__name__)):
            raise TypeError(f"a {type(step).__name__} is not a step: {remedy}")
        if not callable(getattr(step, "apply", None)):
            raise TypeError(f"{step!r} is not a step: it has no apply(heights, context) method")


def _is_ours(thing: object) -> bool:
    return type(thing).__module__.partition(".")[0] == __name__.partition(".")[0]


def is_filter(step: Step) -> bool:
    """Whether it is one of ours that can be described as passes, for shaders to run."""
    return isinstance(step, Plannable) and is_built_in(step)


def is_built_in(step: object) -> bool:
    return type(step).__module__.startswith(f"{__package__}.")


def plan(filters: Sequence[Plannable], shape: tuple[int, ...], cell_size: Pair) -> Plan:
    """The passes of some filters in a row, for heights of this shape."""
    return [each for step in filters for each in step._plan(shape, cell_size)]


def run(
    heights: Heights,
    steps: Sequence[Step],
    seed: int | Streams,
    cell_size: Pair,
    execute: Executor = convolve.execute,
    progress: Progress | None = None,
    origin: Pair = (0.0, 0.0),
) -> tuple[Heights, Pair]:
    """New heights after the steps, and the cell size that keeps the map's extent."""
    report = progress or (lambda fraction: None)
    groups: list[list[Step]] = []
    for step in steps:
        # Filters in a row go to the executor together, so the land stays on the GPU between them.
        if groups and isinstance(step, Plannable) and isinstance(groups[-1][0], Plannable):
            groups[-1].append(step)
        else:
            groups.append([step])
    given, streams = heights, seed if isinstance(seed, Streams) else Streams(int(seed))
    for index, group in enumerate(groups):
        step, part, (depth, width) = group[0], share(report, index, len(groups)), heights.shape
        kind = type(step).__name__
        part(0)
        if isinstance(step, Plannable):
            filters = [each for each in group if isinstance(each, Plannable)]
            result = run_plan(heights, plan(filters, heights.shape, cell_size), execute, part)
        else:
            context = StepContext(streams.take(step), cell_size, part, streams, origin)
            result = step.apply(heights.copy() if heights is given else heights, context)
        # A game's own step might hold on to the array that it returns.
        heights = checks.heights(
            result, copy=not is_built_in(step), source=f"the heights from {kind}"
        )
        cell_size = (
            cell_size[0] * ((width - 1) / (heights.shape[1] - 1)),
            cell_size[1] * ((depth - 1) / (heights.shape[0] - 1)),
        )
    report(1.0)
    return heights.copy() if heights is given else heights, cell_size
