"""What is on show, and the land that is being readied behind it."""

import time
import weakref
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..checks import Progress
from ..filtering.plans import Plan
from ..gpu.contexts import GLContext
from ..gpu.heights import HeightTexture
from ..land.grid import Grid
from ..land.landscape import Landscape
from ..land.layers.heights import MapHeights
from ..land.worlds.endless_grid import Land
from .atmosphere import shadow_sun
from .camera import Camera
from .drawn_land import DrawnLand
from .drawn_map import DrawnMap
from .look import Look
from .props.table import PropTable
from .quality import Quality
from .renderer import Renderer
from .streaming.drawn_world import DrawnWorld
from .target import Canvas, Destination
from .view import View

USUAL_SIZE = 1280, 720  # of a picture, until one has been drawn


class Scene:
    """Each frame is given a Landscape, and brings the GPU's copy up to it. It changes none.

    Methods that touch GL need the context to be current: go through a `GLContext`.
    """

    def __init__(self, context: GLContext, quality: Quality, land: Land) -> None:
        self._context, self._device, self._renderer = (
            context,
            context.device,
            Renderer(context.device, quality),
        )
        self._next: tuple[DrawnLand, Iterator[bool]] | None = None
        self._canvas: Canvas | None = None
        self._last_view: View | None = None
        self._shown = self._drawn(land, quality)
        self._shown.follow(land)

    @property
    def recent_views(self) -> Iterable[View]:
        """Those of the last few frames, newest first."""
        return self._renderer.props.recent_views

    def show(self, land: Land) -> None:
        """Have this land on the GPU."""
        if self._next is not None and self._next[0].ground is land:
            (prepared, _), self._next = self._next, None
            self._swap_in(prepared)
        if not self._shown.follow(land):
            self._swap_in(self._drawn(land, self._renderer.quality))
            self._shown.follow(land)

    def filtered(self, heights: MapHeights, plan: Plan, progress: Progress, source: str) -> Grid:
        """What filters make of a map, left on the GPU. It makes the context current itself."""
        self._context.call(partial(self.show, heights.land))
        assert self._shown.source is not None
        grid = self._shown.source.filtered(heights, plan, progress, source)
        grid.restore = weakref.WeakMethod(self.show)
        return grid

    def set_quality(self, quality: Quality) -> None:
        if quality != self._renderer.quality:
            self._swap_in(self._drawn(self._shown.ground, quality, self._shown.source))
            self._renderer.quality = quality
            self.forget_next()

    def prepare(self, land: Land, look: Look, seconds: float) -> bool:
        """Spend about `seconds` on getting land ready for `show`, and say whether it is."""
        deadline = time.perf_counter() + seconds
        if self._next is None or self._next[0].ground is not land:
            self.forget_next()
            drawn = self._drawn(land, self._renderer.quality)
            self._next = drawn, drawn.prepare(self._last_view, shadow_sun(look))
        for waiting in self._next[1]:
            if self._device.profile.shares_processor:
                self._device.gl.Finish()
            if waiting or time.perf_counter() > deadline:
                return False
        return True

    def stop(self) -> None:
        """End all work in the background. Needs no GL."""
        self._shown.stop()
        if self._next is not None:
            self._next[0].stop()

    def forget_next(self) -> None:
        if self._next is not None:
            (drawn, _), self._next = self._next, None
            self._release(drawn)

    def wait(self, landscape: Landscape, look: Look, camera: Camera) -> None:
        """Block until full detail round the camera is there."""
        self.show(landscape.land)
        size = self._last_view.size if self._last_view else USUAL_SIZE
        self._renderer.wait(self._shown, landscape, look, View(camera, size))

    def draw(self, landscape: Landscape, look: Look, camera: Camera, props: PropTable) -> None:
        into = Destination.bound(self._device.gl)
        self.show(landscape.land)
        if min(into.size) > 0:  # a minimised window has no area
            into.require_depth(self._device.gl)
            self._last_view = View(camera, into.size)
            self._renderer.draw(self._shown, landscape, props, look, self._last_view, into)

    def render(
        self,
        landscape: Landscape,
        look: Look,
        camera: Camera,
        props: PropTable,
        pixels: NDArray[np.uint8],
    ) -> None:
        """Fill `pixels`, which is [y, x, BGRA] with the top row first."""
        self.show(landscape.land)
        size = pixels.shape[1], pixels.shape[0]
        view, samples = View(camera, size, upside_down=True), self._renderer.quality.samples
        if self._canvas is None or (self._canvas.size, self._canvas.samples) != (size, samples):
            old, self._canvas = self._canvas, Canvas(self._device, size, samples)
            if old is not None:
                old.release()
        self._last_view = view
        self._renderer.draw(self._shown, landscape, props, look, view, self._canvas.clear())
        self._canvas.read(pixels)

    def _drawn(
        self, land: Land, quality: Quality, source: HeightTexture | None = None
    ) -> DrawnLand:
        if not isinstance(land, Grid):
            return DrawnWorld(self._device, quality, self._renderer.noise, land)
        with self._device.all_or_none():
            source = source or HeightTexture(self._context, land)
            return DrawnMap(self._device, quality, self._renderer.noise, source)

    def _swap_in(self, drawn: DrawnLand) -> None:
        old, self._shown = self._shown, drawn
        self._release(old)

    def _release(self, drawn: DrawnLand) -> None:
        drawn.release()
        if drawn.source is not None and drawn.source is not self._shown.source:
            drawn.source.release()
