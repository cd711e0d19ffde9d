"""Regenerated land's way to the screen: made on a thread, readied over some frames, swapped in."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial

from ..checks import Progress
from ..errors import GraphicsError
from ..gpu.heights import HeightTexture
from ..gpu.links import Link
from ..land.background import Job
from ..land.grid import Grid
from ..land.heightmap import Heightmap
from ..render.look import Look
from ..render.stage import Stage

FRAME_SHARE = 0.4  # of the time between two frames goes to readying the new land
LEAST_SECONDS, MOST_SECONDS = 0.001, 0.03


class Regeneration:
    """At most one request is under way: the newest."""

    def __init__(self, link: Link, stage: Stage) -> None:
        self._link, self._stage = link, stage
        self._job: Job | None = None
        self._heights: HeightTexture | None = None
        self._last_frame = 0.0

    def start(
        self, make: Callable[[Progress], Heightmap], progress: Progress | None
    ) -> Future[Heightmap]:
        self.cancel()
        self._job = Job(make, progress, self._last_frame)
        return self._job.future

    def cancel(self) -> None:
        job, self._job = self._job, None
        if job is not None:
            if not self._link.closed:
                self._link.call(self._forget)
            job.future.cancel()

    def advance(self, look: Look, swap_in: Callable[[Heightmap, HeightTexture], None]) -> None:
        """Call once a frame. The land swaps in once it is ready, or its Future is done."""
        now, job = time.monotonic(), self._job
        elapsed, self._last_frame = now - self._last_frame, now
        if job is None:
            return
        job.last_frame = now
        if job.future.done() and (job.future.cancelled() or job.future.exception()):
            self.cancel()
        elif job.made is not None:
            land, grid = job.made
            seconds = min(max(FRAME_SHARE * elapsed, LEAST_SECONDS), MOST_SECONDS)
            try:
                ready = self._link.call(partial(self._prepare, grid, look, seconds))
            except GraphicsError as error:
                if job.future.done():
                    self.cancel()
                    raise
                job.finish(error)
                return
            if (ready or job.future.done()) and job.future.claim():
                assert self._heights is not None
                heights, self._heights, self._job = self._heights, None, None
                try:
                    swap_in(land, heights)
                finally:
                    job.finish(land)

    def _prepare(self, grid: Grid, look: Look, seconds: float) -> bool:
        deadline = time.perf_counter() + seconds
        heights = self._heights = self._heights or HeightTexture(self._link, grid)
        return heights.upload(seconds) and self._stage.prepare(
            heights, look, deadline - time.perf_counter()
        )

    def _forget(self) -> None:
        self._stage.forget_next()
        if self._heights is not None:
            self._heights.release()
            self._heights = None
