"""Regenerated land's way to the screen: made on a thread, readied over some frames, swapped in."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from functools import partial

from .. import checks, parallel
from ..checks import Pair, Progress, Size
from ..gpu.contexts import GLContext
from ..gpu.device import Device
from ..gpu.forks import failing_in_child
from ..land.background import Job, Make
from ..land.grid import Grid
from ..land.ground import land_of
from ..land.heightmap import Heightmap, generate
from ..land.world import World
from ..land.worlds.endless_grid import Land
from ..steps.protocol import Step
from .look import Look
from .scene import Scene

FRAME_SHARE = 0.4  # of the time between two frames goes to readying the new land
LEAST_SECONDS, MOST_SECONDS = 0.001, 0.03
SwapIn = Callable[[Heightmap | World, Grid | World], None]  # given the land and our copy of it


class Regeneration:
    """At most one request is under way: the newest."""

    def __init__(self, context: GLContext, scene: Scene) -> None:
        self._context, self._scene = context, scene
        self._job: Job | None = None
        self._last_frame = 0.0

    def start(self, make: Make, progress: Progress | None) -> Future[Heightmap | World]:
        self.cancel()
        self._job = Job(make, progress, self._last_frame)
        return failing_in_child(self._job.future)

    def cancel(self) -> None:
        job, self._job = self._job, None
        if job is not None:
            if not self._context.closed:
                self._context.call(self._scene.forget_next)
            job.future.cancel()

    def advance(self, look: Look, swap_in: SwapIn) -> None:
        """Call once a frame. The land swaps in once it is ready, or its Future is done."""
        now, job = time.monotonic(), self._job
        elapsed, self._last_frame = now - self._last_frame, now
        if job is None:
            return
        job.last_frame = now
        if job.future.done() and (job.future.cancelled() or job.future.exception()):
            self.cancel()
        elif job.made is not None:
            land, kept = job.made
            seconds = min(max(FRAME_SHARE * elapsed, LEAST_SECONDS), MOST_SECONDS)
            try:
                heights = kept if isinstance(kept, Grid) else land_of(kept)
                ready = self._context.call(partial(self._scene.prepare, heights, look, seconds))
            except Exception as error:
                if job.future.done():
                    self.cancel()
                    raise
                parallel.finish(job.future, error)
                return
            if (ready or job.future.done()) and job.future.claim():
                self._job = None
                try:
                    swap_in(land, kept)
                finally:
                    parallel.finish(job.future, land)


def maker(
    like: Land,
    device: Device,
    steps: Sequence[Step],
    seed: int,
    size: Size | None,
    cell_size: float | Pair | None,
) -> Make:
    """What makes new land of the same kind, at the same place. Bad arguments are refused now."""
    cell = like.cell_size if cell_size is None else cell_size
    cell = checks.pair("cell_size", cell, checks.positive)
    if not isinstance(like, Grid):
        if size is not None:
            raise ValueError(
                "a World is endless, so regenerate takes no size: leave it out, or assign a map "
                "to terrain.heightmap"
            )
        return partial(_surveyed, World(*steps, seed=seed, cell_size=cell, span=like.span))
    shape, origin = checks.size(like.size if size is None else size), like.origin
    device.check_size(shape, "the map")

    def make(report: Progress) -> Heightmap:
        land = generate(shape, *steps, seed=seed, cell_size=cell, origin=origin, progress=report)
        device.check_size(land.size, "the map")
        return land

    return make


def _surveyed(world: World, report: Progress) -> World:
    """The first frame needs the World's range of heights, which takes a while to measure."""
    land = land_of(world)
    assert not isinstance(land, Grid)
    land.survey(report)
    return world
