"""What is on show, and the land that is being readied behind it."""

import math
import time
import weakref
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import NDArray

from ..checks import Progress
from ..filtering.plans import Plan
from ..gpu.contexts import GLContext
from ..gpu.heights import HeightTexture
from ..gpu.stopwatch import Stopwatch
from ..land.grid import Grid
from ..land.landscape import Landscape
from ..land.layers.heights import MapHeights
from ..land.worlds.endless_grid import Land
from .atmosphere import shadow_sun
from .camera import Camera
from .drawn_land import DrawnLand
from .drawn_map import DrawnMap
from .governor import Draw, Governor
from .look import Look
from .props.table import PropTable
from .quality import QUALITIES, Quality
from .renderer import Renderer
from .target import Canvases, Destination, WindowArea
from .tracks import Tracks
from .upscaling import Upscaler
from .view import View

if TYPE_CHECKING:
    from .streaming.drawn_world import DrawnWorld

USUAL_SIZE = 1280, 720  # of a picture, until one has been drawn


class Scene:
    """Each frame is given a Landscape, and brings the GPU's copy up to it. It changes none.

    Methods that touch GL need the context to be current: go through a `GLContext`.
    """

    def __init__(self, context: GLContext, quality: Quality, land: Land) -> None:
        self._context, self._device = context, context.device
        self._renderer = Renderer(context.device, quality)
        self._next: tuple[DrawnLand, Iterator[bool]] | None = None
        self._canvases = Canvases(context.device)
        self._last_view: View | None = None
        self.governor: Governor | None = None  # if it has one, that sets the quality of `draw`
        self._stopwatch: Stopwatch[Draw] | None = None
        self._upscaler = Upscaler(context.device)
        self._tracks, self._track = Tracks(), 0
        self._shown = self._drawn(land, quality)  # for the track that was drawn last
        self._parked: dict[int, DrawnWorld] = {}  # a World, for each of the other tracks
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
        self._upscaler.release()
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
        for drawn in self._shown, *self._parked.values():
            drawn.stop()
        if self._next is not None:
            self._next[0].stop()

    def forget_next(self) -> None:
        if self._next is not None:
            (drawn, _), self._next = self._next, None
            self._release(drawn)

    def wait(self, landscape: Landscape, look: Look, camera: Camera, props: PropTable) -> None:
        """Block until full detail round the camera is there."""
        size = self._last_view.size if self._last_view else USUAL_SIZE
        view = self._look_through(camera, View(camera, size), landscape.land)
        self._renderer.wait(self._shown, landscape, props, look, view)

    def draw(
        self,
        landscape: Landscape,
        look: Look,
        camera: Camera,
        props: PropTable,
        area: WindowArea | None,
    ) -> None:
        f = self._device.gl
        into = Destination.bound(f) if area is None else Destination.bound(f).part(area)
        if min(into.size) <= 0:  # a minimised window has no area
            self.show(landscape.land)
            return
        into.require_depth(f)
        if area is not None:
            into.clear_depth(self._device)

        def draw(picture: Destination) -> None:
            view = View(camera, picture.size)
            self._last_view = self._look_through(camera, view, landscape.land)
            self._renderer.draw(self._shown, landscape, props, look, view, picture)

        if self.governor is None:
            draw(into)
        else:
            self._draw_governed(self.governor, draw, into)

    def _draw_governed(
        self, governor: Governor, draw: Callable[[Destination], None], into: Destination
    ) -> None:
        """The land's textures stay as they are when the quality falls, so that nothing pops."""
        device = self._device
        self._stopwatch = self._stopwatch or device.own(Stopwatch[Draw](device.gl))
        for done, seconds in self._stopwatch.results():
            governor.note(done, seconds)
        setting = governor.setting
        self._renderer.quality = QUALITIES[setting.quality]
        with self._stopwatch.timing(Draw(setting, into.viewport, time.perf_counter())):
            if setting.resolution == 1:
                self._upscaler.release()
                draw(into)
                return
            width, height = (math.ceil(side * setting.resolution) for side in into.size)
            draw(small := self._upscaler.begin((width, height)))
            self._upscaler.finish(small, into)

    def render(
        self,
        landscape: Landscape,
        look: Look,
        camera: Camera,
        props: PropTable,
        pixels: NDArray[np.uint8],
    ) -> None:
        """Fill `pixels`, which is [y, x, BGRA] with the top row first."""
        size = pixels.shape[1], pixels.shape[0]
        view = View(camera, size, upside_down=True)
        canvas = self._canvases.get(size, self._renderer.quality.samples)
        self._last_view = self._look_through(camera, view, landscape.land)
        self._renderer.draw(self._shown, landscape, props, look, view, canvas.clear())
        canvas.read(pixels)

    def _look_through(self, camera: Camera, view: View, land: Land) -> View:
        """Give a view its track, and show the land as that track has it."""
        self.show(land)
        x, _, z = view.focus(self._shown.focus_height(view))
        track, parent = self._tracks.follow(camera, (x / land.cell_size[0], z / land.cell_size[1]))
        if land.endless:
            self._switch_world(cast("DrawnWorld", self._shown), track, parent)
            self._shown.follow(land)
        view.track = self._track = track
        return view

    def _switch_world(self, last: "DrawnWorld", track: int, parent: int | None) -> None:
        """A new track starts with a copy of its parent's clip levels, so that no detail pops."""
        worlds = self._parked | {self._track: last}
        if parent is None and track in worlds:
            shown = worlds[track]
        else:
            shown = worlds.get(self._track if parent is None else parent, last).branch()
        self._shown, shown.views = shown, len(self._tracks)
        self._parked = {n: each for n, each in worlds.items() if n in self._tracks and n != track}
        for ended in set(worlds.values()) - {shown, *self._parked.values()}:
            ended.release()

    def _drawn(
        self, land: Land, quality: Quality, source: HeightTexture | None = None
    ) -> DrawnLand:
        if not isinstance(land, Grid):
            from .streaming.drawn_world import DrawnWorld

            return DrawnWorld(self._device, quality, self._renderer.noise, land)
        with self._device.all_or_none():
            source = source or HeightTexture(self._context, land)
            return DrawnMap(self._device, quality, self._renderer.noise, source)

    def _swap_in(self, drawn: DrawnLand) -> None:
        old, self._shown, self._parked = [self._shown, *self._parked.values()], drawn, {}
        self._tracks, self._track = Tracks(), 0
        for each in old:
            self._release(each)

    def _release(self, drawn: DrawnLand) -> None:
        drawn.release()
        if drawn.source is not None and drawn.source is not self._shown.source:
            drawn.source.release()
