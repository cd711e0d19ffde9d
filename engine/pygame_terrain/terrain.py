"""Live land on the GPU."""

import time
import weakref
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import TYPE_CHECKING, Self, get_args

from . import checks
from .checks import Pair, Progress, Size
from .errors import GraphicsError
from .gpu import pingpong
from .gpu.links import Link, OffscreenLink
from .host import surfaces, window
from .land import editing
from .land.background import Job
from .land.editing import Change, Edit, History, LocalEdit
from .land.grid import Grid
from .land.ground import Ground
from .land.heightmap import Heightmap, brushed, generate
from .render.camera import Camera
from .render.look import Look
from .render.quality import QUALITIES, QualityName, automatic
from .render.stage import Stage
from .steps import running
from .steps.brush import Brush
from .steps.protocol import Step

if TYPE_CHECKING:
    import pygame


class Terrain(Ground):
    """Land to draw, stand on and change. It belongs to the thread that made it.

    It uses the current OpenGL window, or with `offscreen=True` a context of its own. `quality` is
    "low", "medium", "high", or "auto" to suit the renderer. Undo keeps up to 100 steps, within
    `undo_bytes`. Set `on_change` to a function, and it is given a Change after every change.
    """

    def __init__(
        self,
        heightmap: Heightmap,
        *,
        offscreen: bool = False,
        quality: QualityName = "auto",
        look: Look | None = None,
        undo_bytes: int = 128 * 2**20,
    ) -> None:
        checks.instance("heightmap", heightmap, Heightmap)
        checks.choice("quality", quality, get_args(QualityName))
        self.look = Look() if look is None else look
        self.on_change: Callable[[Change], object] | None = None
        self._history = History(checks.whole("undo_bytes", undo_bytes, 0))
        self._job: Job | None = None
        self._last_frame = 0.0

        self._link: Link = OffscreenLink() if offscreen else window.link()
        self._finalizer = weakref.finalize(self, self._link.abandon)
        device = self._link.device
        self._quality = automatic(quality, device.renderer, device.hardware)
        try:
            device.check_size(heightmap.size, "the map")
            grid = heightmap._grid.editable()
            self._stage = self._link.call(partial(Stage, device, QUALITIES[self._quality], grid))
            pingpong.warm_up(self._link)
        except BaseException:
            self._finalizer()
            raise
        self._live: Grid | None = grid
        self._snapshot: Heightmap | None = heightmap

    def __repr__(self) -> str:
        if self._live is None:
            return "<Terrain, released>"
        width, depth = self.size
        return f"<Terrain {width} x {depth}, quality={self._quality!r}, on {self.renderer}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()

    @property
    def _land(self) -> Grid:  # type: ignore[override]
        if self._live is None:
            raise GraphicsError("this Terrain was released, and cannot be used: make a new one")
        return self._live

    @property
    def renderer(self) -> str:
        """OpenGL's name for the GPU, or for the software that stands in for one."""
        return self._link.device.renderer

    @property
    def hardware(self) -> bool:
        """Whether the renderer is a real GPU."""
        return self._link.device.hardware

    @property
    def look(self) -> Look:
        """Sun, materials, sky and water. Change its fields, or assign another."""
        return self._look

    @look.setter
    def look(self, look: Look) -> None:
        self._look = checks.instance("look", look, Look)

    @property
    def quality(self) -> QualityName:
        """The quality in use, never "auto". Assign to change it."""
        return self._quality

    @quality.setter
    def quality(self, quality: QualityName) -> None:
        checks.choice("quality", quality, get_args(QualityName))
        self._link.check()
        name = automatic(quality, self.renderer, self.hardware)
        self._link.call(partial(self._stage.show, self._land, QUALITIES[name]))
        self._quality = name

    @property
    def heightmap(self) -> Heightmap:
        """The land as it is now. Assigning replaces it, at any size, and cancels `regenerate`."""
        grid = self._land
        if self._snapshot is None:
            self._snapshot = Heightmap._adopt(grid.heights.copy(), grid.cell_size, grid.origin)
        return self._snapshot

    @heightmap.setter
    def heightmap(self, heightmap: Heightmap) -> None:
        self._link.check()
        checks.instance("heightmap", heightmap, Heightmap)
        self._link.device.check_size(heightmap.size, "the map")
        self._drop_job()
        self._commit(heightmap._grid.editable(), snapshot=heightmap)

    def apply(
        self,
        *steps: Step,
        seed: int = 0,
        brush: Brush | None = None,
        progress: Progress | None = None,
        merge: bool = False,
    ) -> None:
        """Change the land as `Heightmap.apply` would, with filters in fragment shaders.

        With `merge=True`, one `undo` takes back this change with the one before: a whole stroke.
        """
        self._link.check()
        running.check(steps, seed, progress)
        grid, execute = self._land, partial(pingpong.execute, self._link)
        if brush is not None:
            patch = LocalEdit(*brushed(grid, brush, steps, seed, execute, progress))
            if patch.heights.size and steps:
                self._commit(patch, merge=merge)
        elif steps:
            heights, cell = running.run(
                grid.heights, steps, seed, grid.cell_size, execute, progress
            )
            self._commit(Grid(heights, cell, grid.origin), merge=merge)

    def regenerate(
        self,
        *steps: Step,
        seed: int = 0,
        size: Size | None = None,
        cell_size: float | Pair | None = None,
        progress: Progress | None = None,
    ) -> Future[Heightmap]:
        """Start `generate` in the background, at the same place and by default the same size.

        The new land swaps in whole during a later `draw` or `render`, at the latest the first one
        after the Future is done. Cancelling the Future stops the work, as a newer request does.
        `progress` is called on the background thread.
        """
        self._link.check()
        running.check(steps, seed, progress)
        shape, origin = checks.size(self.size if size is None else size), self.origin
        cell = self.cell_size if cell_size is None else cell_size
        cell = checks.pair("cell_size", cell, checks.positive)
        check_size = self._link.device.check_size
        check_size(shape, "the map")

        def make(report: Progress) -> Heightmap:
            land = generate(
                shape, *steps, seed=seed, cell_size=cell, origin=origin, progress=report
            )
            check_size(land.size, "the map")
            return land

        self._drop_job()
        self._job = Job(make, progress, self._last_frame)
        return self._job.future

    def undo(self) -> bool:
        """Take back the last change. Returns whether there was one."""
        return self._travel(self._history.past, self._history.future)

    def redo(self) -> bool:
        """Make the last undone change again. Returns whether there was one."""
        return self._travel(self._history.future, self._history.past)

    def draw(self, camera: Camera) -> None:
        """Draw into the bound framebuffer and viewport, with depth. Nothing is cleared."""
        if isinstance(self._link, OffscreenLink) and not self._link.closed:
            raise GraphicsError("an offscreen Terrain has no window to draw in: call render")
        self._advance(camera)
        window.clear_depth_if_resized()
        self._link.call(partial(self._stage.draw, camera, self._look))

    def render(self, camera: Camera, size: tuple[int, int]) -> "pygame.Surface":
        """A picture of `size` pixels. With `look.sky` off, its background is transparent."""
        width, height = checks.several("size", size, 2, partial(checks.whole, low=1, high=1 << 16))
        self._advance(camera)
        pixels = self._link.call(partial(self._stage.render, camera, self._look, (width, height)))
        return surfaces.from_rgba(pixels, (width, height), opaque=self._look.sky)

    def release(self) -> None:
        """Free everything. Safe to repeat, and `with` does it too."""
        if self._live is not None:
            self._link.close()
            self._finalizer.detach()
            job, self._job, self._live, self._snapshot = self._job, None, None, None
            self._history = History(0)
            del self._stage
            if job is not None:
                job.future.cancel()

    def _advance(self, camera: Camera) -> None:
        """Start a frame: move a regeneration on by a share of the frame's time, or swap it in."""
        self._link.check()
        checks.instance("camera", camera, Camera)
        now, job = time.monotonic(), self._job
        share, self._last_frame = min(max(0.4 * (now - self._last_frame), 0.001), 0.03), now
        if job is None:
            return
        job.last_frame = now
        if job.future.done() and (job.future.cancelled() or job.future.exception()):
            self._drop_job()
        elif job.made is not None:
            land, grid = job.made
            try:
                ready = self._link.call(partial(self._stage.prepare, grid, self._look, share))
            except GraphicsError as error:
                if job.future.done():
                    self._drop_job()
                    raise
                job.finish(error)
                return
            if (ready or job.future.done()) and job.future.claim():
                self._job = None
                try:
                    self._commit(grid, snapshot=land)
                finally:
                    job.finish(land)

    def _drop_job(self) -> None:
        job, self._job = self._job, None
        if job is not None:
            self._link.call(self._stage.forget_next)
            job.future.cancel()

    def _commit(
        self, edit: Edit, *, merge: bool = False, snapshot: Heightmap | None = None
    ) -> None:
        self._history.record(self._make(edit), merge=merge)
        self._snapshot = snapshot
        self._announce([edit])

    def _travel(self, source: deque[list[Edit]], destination: deque[list[Edit]]) -> bool:
        self._link.check()
        if not source:
            return False
        destination.append([self._make(edit) for edit in reversed(source[-1])])
        edits = source.pop()
        self._history.trim()
        self._announce(edits)
        return True

    def _make(self, edit: Edit) -> Edit:
        """Change the land, and return the edit that changes it back."""
        grid = self._land
        self._snapshot = None
        if isinstance(edit, Grid):
            self._link.call(partial(self._stage.show, edit))
            self._live = edit
            return grid
        reverse = edit._replace(heights=grid.heights[edit.rows, edit.columns].copy())
        grid.write(*edit)
        self._stage.touch(edit)
        return reverse

    def _announce(self, edits: list[Edit]) -> None:
        if self.on_change is not None:
            self.on_change(editing.change(self._land, edits))
