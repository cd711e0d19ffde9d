"""Making a window of a World on another thread."""

import time
import weakref
from concurrent.futures import Future
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ... import parallel
from ...checks import Heights, Pair, Progress
from ...land.worlds.endless_grid import EndlessGrid, making_land
from ...rect import Rect

if TYPE_CHECKING:
    from ..inland.texels import Texels


class Unblurred(NamedTuple):
    """A window before the blurs that a World with water ends in. The next blur starts from it."""

    key: bytes  # of the stage
    samples: Heights
    spoiled: int  # as in `Held`


class Fetched(NamedTuple):
    world: EndlessGrid
    window: Rect
    samples: Heights
    height_range: Pair
    water: "Texels | None"
    unblurred: "Unblurred | None"


def fetch(world: EndlessGrid, window: Rect, progress: Progress | None = None) -> Fetched:
    world.survey(progress)  # every frame needs the World's range of heights
    samples = world.read(window, progress)
    water = unblurred = None
    if world.water is not None:
        from ..inland import filters, texels

        water = texels.of(world, window, progress)
        if (stage := filters.under_blur(world.pipeline.top)) is not None:
            with making_land(progress) as report:
                unblurred = Unblurred(stage.key, stage.read(window, report), 0)
    height_range = float(samples.min()), float(samples.max())
    return Fetched(world, window, samples, height_range, water, unblurred)


def fetch_within(seconds: float, world: EndlessGrid, window: Rect) -> Fetched | None:
    """`fetch`, or None if it takes too long. What it has made by then stays in the cache."""
    deadline = time.perf_counter() + seconds

    def watch(fraction: float) -> None:
        if time.perf_counter() > deadline:
            raise _Late

    try:
        return fetch(world, window, watch)
    except _Late:
        return None


class _Late(Exception):
    pass


class Fetch:
    """`fetch` in the background. The work stops when this is dropped."""

    def __init__(self, world: EndlessGrid, window: Rect) -> None:
        self.world, self.window, self.future = world, window, Future[Fetched]()
        weakref.finalize(self, self.future.cancel)
        parallel.start("streaming", partial(fetch, world, window), self.future)
