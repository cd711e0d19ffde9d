"""Regenerated land's way to the screen: made on a thread, readied over some frames, swapped in."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from functools import partial

from .. import checks
from ..checks import Pair, Progress, Size
from ..gpu.device import Device
from ..gpu.forks import failing_in_child
from ..gpu.heights import HeightTexture
from ..gpu.links import Link
from ..land.background import Job, Make
from ..land.grid import Grid
from ..land.heightmap import Heightmap, generate
from ..land.world import World
from ..render.look import Look
from ..render.stage import Source, Stage
from ..steps.protocol import Step

FRAME_SHARE = 0.4  # of the time between two frames goes to readying the new land
LEAST_SECONDS, MOST_SECONDS = 0.001, 0.03
SwapIn = Callable[[Heightmap | World, Source], None]


class Regeneration:
    """At most one request is under way: the newest."""

    def __init__(self, link: Link, stage: Stage) -> None:
        self._link, self._stage = link, stage
        self._job: Job | None = None
        self._heights: HeightTexture | None = None
        self._last_frame = 0.0

    def start(self, make: Make, progress: Progress | None) -> Future[Heightmap | World]:
        self.cancel()
        self._job = Job(make, progress, self._last_frame)
        return failing_in_child(self._job.future)

    def cancel(self) -> None:
        job, self._job = self._job, None
        if job is not None:
            if not self._link.closed:
                self._link.call(self._forget)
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
                ready = self._link.call(partial(self._prepare, kept, look, seconds))
            except Exception as error:
                if job.future.done():
                    self.cancel()
                    raise
                job.finish(error)
                return
            if (ready or job.future.done()) and job.future.claim():
                prepared = land if isinstance(land, World) else self._heights
                assert prepared is not None
                self._heights = self._job = None
                try:
                    swap_in(land, prepared)
                finally:
                    job.finish(land)

    def _prepare(self, land: Grid | World, look: Look, seconds: float) -> bool:
        if isinstance(land, World):
            return self._stage.prepare(land, look, seconds)
        deadline = time.perf_counter() + seconds
        heights = self._heights = self._heights or HeightTexture(self._link, land)
        return heights.upload(seconds) and self._stage.prepare(
            heights, look, deadline - time.perf_counter()
        )

    def _forget(self) -> None:
        self._stage.forget_next()
        if self._heights is not None:
            self._heights.release()
            self._heights = None


def maker(
    like: Grid | World,
    device: Device,
    steps: Sequence[Step],
    seed: int,
    size: Size | None,
    cell_size: float | Pair | None,
) -> Make:
    """What makes new land of the same kind, at the same place. Bad arguments are refused now."""
    cell = like.cell_size if cell_size is None else cell_size
    cell = checks.pair("cell_size", cell, checks.positive)
    if isinstance(like, World):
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
    world._survey(report)
    _ = world.height_range
    report(1.0)
    return world
