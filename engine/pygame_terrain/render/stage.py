"""What is on show, and the land that is being readied behind it."""

import time
from collections.abc import Iterator

from ..gpu.device import Device
from ..gpu.heights import HeightTexture
from .camera import Camera
from .landscape import Landscape
from .look import Look
from .quality import Quality
from .renderer import Renderer
from .target import Canvas, Destination
from .view import View


class Stage:
    """Methods that touch GL need the context to be current: go through a `Link`."""

    _shown: Landscape

    def __init__(self, device: Device, quality: Quality) -> None:
        self._device, self._renderer = device, Renderer(device, quality)
        self._next: tuple[Landscape, Iterator[None]] | None = None
        self._canvas: Canvas | None = None

    def touch(self, rows: slice, columns: slice) -> None:
        """Note that heights have changed. Their lighting is redone when it is next needed."""
        self._shown.invalidate((columns.start, rows.start, columns.stop, rows.stop))

    def show(self, land: HeightTexture) -> None:
        """Replace the land. If that fails, the old land stays."""
        shown = getattr(self, "_shown", None)
        if self._next is not None and self._next[0].land is land:
            self._shown, self._next = self._next[0], None
        elif shown is not None and shown.land is land:
            shown.invalidate((0, 0, *land.grid.size))
        else:
            self._shown = Landscape(self._device, land, self._renderer.quality.shade_cells)
        if shown is not None and self._shown is not shown:
            shown.release()

    def set_quality(self, quality: Quality) -> None:
        shown = self._shown
        if quality.shade_cells != shown.shade_cells:
            self._shown = Landscape(self._device, shown.land, quality.shade_cells)
            shown.release()
        if quality != self._renderer.quality:
            self._renderer.quality = quality
            self.forget_next()

    def wait(self, camera: Camera, look: Look) -> None:
        """Block until full detail round the camera is there. A map always has it."""

    def prepare(self, land: HeightTexture, look: Look, seconds: float) -> bool:
        """Spend about `seconds` on getting `land` ready for `show`, and say whether it is."""
        deadline = time.perf_counter() + seconds
        if self._next is None or self._next[0].land is not land:
            self.forget_next()
            landscape = Landscape(self._device, land, self._renderer.quality.shade_cells)
            self._next = landscape, self._renderer.light(landscape, look)
        while time.perf_counter() < deadline:
            if next(self._next[1], True):
                return True
            if not self._device.hardware:
                self._device.gl.Finish()  # the work shares our processor, so it must be counted
        return False

    def forget_next(self) -> None:
        if self._next is not None:
            self._next[0].release()
            self._next = None

    def draw(self, camera: Camera, look: Look, paint: object, props: object) -> None:
        into = Destination.bound(self._device.gl)
        if min(into.size) > 0:  # a minimised window has no area
            into.require_depth(self._device.gl)
            self._renderer.draw(self._shown, look, View(camera, into.size), into)

    def render(
        self, camera: Camera, look: Look, paint: object, props: object, size: tuple[int, int]
    ) -> bytearray:
        """RGBA, top row first."""
        view, samples = View(camera, size, upside_down=True), self._renderer.quality.samples
        if self._canvas is None or (self._canvas.size, self._canvas.samples) != (size, samples):
            old, self._canvas = self._canvas, Canvas(self._device, size, samples)
            if old is not None:
                old.release()
        self._renderer.draw(self._shown, look, view, self._canvas.clear())
        return self._canvas.read()
