"""What is on show, and the land that is being readied behind it."""

import time
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..gpu.device import Device
from ..gpu.heights import HeightTexture
from ..land.paint.paint import Paint
from ..land.world import World
from ..rect import Rect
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

Source = HeightTexture | World
USUAL_SIZE = 1280, 720  # of a picture, until one has been drawn


class Stage:
    """Methods that touch GL need the context to be current: go through a `Link`."""

    _shown: DrawnLand

    def __init__(self, device: Device, quality: Quality) -> None:
        self._device, self._renderer = device, Renderer(device, quality)
        self._source: Source | None = None
        self._next: tuple[Source, DrawnLand, Iterator[bool]] | None = None
        self._canvas: Canvas | None = None
        self._last_view: View | None = None

    @property
    def recent_views(self) -> Iterable[View]:
        """Those of the last few frames, newest first."""
        return self._renderer.props.recent_views

    def touch(self, rows: slice, columns: slice) -> None:
        """Note that a map's heights have changed. Their lighting is redone when it is needed."""
        assert isinstance(self._shown, DrawnMap)
        self._shown.touch(Rect(columns.start, rows.start, columns.stop, rows.stop))

    def show(self, source: Source) -> None:
        """Replace the land. If that fails, the old land stays."""
        shown = self._shown if self._source is not None else None
        if self._next is not None and self._next[0] is source:
            self._swap_in(self._next[1])
            self._next = None
        elif isinstance(shown, DrawnMap) and shown.source is source:
            shown.replaced()
        elif isinstance(shown, DrawnWorld) and isinstance(source, World) and shown.fits(source):
            shown.show(source)
        else:
            self._swap_in(self._drawn(source, self._renderer.quality))
        self._source = source

    def set_quality(self, quality: Quality) -> None:
        if quality != self._renderer.quality and self._source is not None:
            self._swap_in(self._drawn(self._source, quality))
            self._renderer.quality = quality
            self.forget_next()

    def prepare(self, source: Source, look: Look, seconds: float) -> bool:
        """Spend about `seconds` on getting land ready for `show`, and say whether it is."""
        deadline = time.perf_counter() + seconds
        if self._next is None or self._next[0] is not source:
            self.forget_next()
            land = self._drawn(source, self._renderer.quality)
            self._next = source, land, land.prepare(self._last_view, shadow_sun(look))
        for waiting in self._next[2]:
            if not self._device.hardware:
                self._device.gl.Finish()  # the work shares our processor, so it must be counted
            if waiting or time.perf_counter() > deadline:
                return False
        return True

    def stop(self) -> None:
        """End all work in the background. Needs no GL."""
        self._shown.stop()
        if self._next is not None:
            self._next[1].stop()

    def forget_next(self) -> None:
        if self._next is not None:
            self._next[1].release()
            self._next = None

    def wait(self, camera: Camera, look: Look) -> None:
        """Block until full detail round the camera is there."""
        size = self._last_view.size if self._last_view else USUAL_SIZE
        self._shown.wait(View(camera, size), shadow_sun(look))

    def draw(self, camera: Camera, look: Look, paint: Paint | None, props: PropTable) -> None:
        into = Destination.bound(self._device.gl)
        if min(into.size) > 0:  # a minimised window has no area
            into.require_depth(self._device.gl)
            self._last_view = View(camera, into.size)
            self._renderer.draw(self._shown, paint, props, look, self._last_view, into)

    def render(
        self,
        camera: Camera,
        look: Look,
        paint: Paint | None,
        props: PropTable,
        pixels: NDArray[np.uint8],
    ) -> None:
        """Fill `pixels`, which is [y, x, BGRA] with the top row first."""
        size = pixels.shape[1], pixels.shape[0]
        view, samples = View(camera, size, upside_down=True), self._renderer.quality.samples
        if self._canvas is None or (self._canvas.size, self._canvas.samples) != (size, samples):
            old, self._canvas = self._canvas, Canvas(self._device, size, samples)
            if old is not None:
                old.release()
        self._last_view = view
        self._renderer.draw(self._shown, paint, props, look, view, self._canvas.clear())
        self._canvas.read(pixels)

    def _drawn(self, source: Source, quality: Quality) -> DrawnLand:
        if isinstance(source, World):
            return DrawnWorld(self._device, quality, self._renderer.noise, source)
        return DrawnMap(self._device, quality, self._renderer.noise, source)

    def _swap_in(self, land: DrawnLand) -> None:
        if self._source is not None:
            self._shown.release()
        self._shown = land
