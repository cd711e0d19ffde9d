"""Live land on the GPU."""

import math
import os
import reprlib
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import TYPE_CHECKING, Any, Self, get_args, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import checks
from .checks import Doubles, Pair, Progress, Size
from .errors import GraphicsError
from .gpu import filters
from .gpu.links import Link, OffscreenLink
from .host import surfaces, window
from .host.frames import frames
from .host.prop_group import PropGroup
from .land.background import editable
from .land.editing import Change
from .land.endless_grid import Land
from .land.ground import Ground
from .land.heightmap import Heightmap
from .land.materials import Material
from .land.paint.paint import Paint
from .land.queries import cover
from .land.srgb import Color
from .land.world import World
from .live import changes, level
from .live.editor import Editor
from .live.history import Stroke
from .live.regeneration import Regeneration, maker
from .live.shown import Shown
from .render.camera import Camera
from .render.look import Look
from .render.props import picking
from .render.props.table import PropTable
from .render.quality import QUALITIES, QualityName, automatic
from .render.stage import Source, Stage
from .steps import running
from .steps.brush import Brush
from .steps.protocol import Step
from .things import foliage
from .things.picking import Pick

if TYPE_CHECKING:
    import pygame


class Terrain(Ground):
    """A map or a World to draw, stand on and change. It belongs to the thread that made it.

    It uses the current OpenGL window, or with `offscreen=True` a context of its own. `quality` is
    "low", "medium", "high", or "auto" to suit the renderer. Undo keeps up to 100 steps, within
    `undo_bytes`. Set `on_change` to a function, and it is given a Change after every change.
    """

    def __init__(
        self,
        heightmap: Heightmap | World,
        *,
        offscreen: bool = False,
        quality: QualityName = "auto",
        look: Look | None = None,
        undo_bytes: int = 128 * 2**20,
    ) -> None:
        if not isinstance(heightmap, Heightmap | World):
            given = reprlib.repr(heightmap)
            raise TypeError(f"heightmap must be a Heightmap or a World, not {given}")
        checks.choice("quality", quality, get_args(QualityName))
        self.look = Look() if look is None else look
        undo_bytes = checks.whole("undo_bytes", undo_bytes, 0)

        self._link: Link = OffscreenLink() if offscreen else window.link()
        self._finalizer = weakref.finalize(self, self._link.abandon)
        device = self._link.device
        self._quality = automatic(quality, device.renderer, device.hardware)
        try:
            self._stage = self._link.call(partial(Stage, device, QUALITIES[self._quality]))
            shown = Shown(self._link, self._stage, editable(heightmap))
            self._link.call(partial(filters.warm_up, device))
        except BaseException:
            self._finalizer()
            raise
        self._live: Editor | None = Editor(self._link, shown, heightmap, undo_bytes)
        self._regeneration = Regeneration(self._link, self._stage)
        # After the link, so that pickle meets its refusal before any lambda or Surface.
        self.on_change: Callable[[Change], object] | None = None
        self._props = PropGroup()

    @classmethod
    def load(
        cls, path: str | os.PathLike[str], *, offscreen: bool = False, quality: QualityName = "auto"
    ) -> Self:
        """Open a level that `save` wrote. A bad file raises FormatError."""
        land, paint, look = level.load(checks.path(path))
        terrain = cls(land, offscreen=offscreen, quality=quality, look=look)
        terrain._editor.shown.paint = paint
        return terrain

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the land, its paint and its Look as an .npz. A failure leaves an old file whole."""
        land = self.world or self.heightmap
        level.save(checks.path(path), level.Level(land, self._paint, self._look))

    def __repr__(self) -> str:
        if self._live is None:
            return "<Terrain, released>"
        land = "of a World" if self.world else "{} x {}".format(*self.size)
        return f"<Terrain {land}, quality={self._quality!r}, on {self.renderer}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()

    @property
    def _editor(self) -> Editor:
        if self._live is None:
            raise GraphicsError("this Terrain was released, and cannot be used: make a new one")
        return self._live

    @property
    def _land(self) -> Land:
        return (self._live or self._editor).shown.ground

    @property
    def _paint(self) -> Paint:
        return self._editor.shown.paint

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
    def props(self) -> PropGroup:
        """A pygame Group of the Props that `draw` and `render` show."""
        return self._props

    @property
    def quality(self) -> QualityName:
        """The quality in use, never "auto". Assign to change it."""
        return self._quality

    @quality.setter
    def quality(self, quality: QualityName) -> None:
        checks.choice("quality", quality, get_args(QualityName))
        self._link.check()
        name = automatic(quality, self.renderer, self.hardware)
        self._link.call(partial(self._stage.set_quality, QUALITIES[name]))
        self._quality = name

    @property
    def heightmap(self) -> Heightmap:
        """The map as it is now. Assigning replaces land and paint, and cancels `regenerate`."""
        return self._editor.heightmap()

    @heightmap.setter
    def heightmap(self, heightmap: Heightmap) -> None:
        self._link.check()
        if isinstance(heightmap, World):
            raise TypeError("heightmap must be a Heightmap: assign a World to terrain.world")
        checks.instance("heightmap", heightmap, Heightmap)
        self._link.device.check_size(heightmap.size, "the map")
        self._regeneration.cancel()
        self._announce(self._editor.assign(heightmap))

    @property
    def world(self) -> World | None:
        """The World as it is now, or None for a map. Assigning is as for `heightmap`."""
        land = self._editor.shown.land
        return land if isinstance(land, World) else None

    @world.setter
    def world(self, world: World) -> None:
        self._link.check()
        checks.instance("world", world, World)
        self._regeneration.cancel()
        self._announce(self._editor.assign(world))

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
        self._announce(self._editor.apply(steps, seed, brush, progress, merge=merge))

    def paint(
        self, material: "Material | Color | None", brush: Brush, *, merge: bool = False
    ) -> None:
        """Lay a colour or a Material over the palette, or rub paint out with None.

        `merge` is as for `apply`: it joins a scorch mark to its crater.
        """
        self._link.check()
        self._announce(self._editor.paint(material, brush, merge=merge))

    def road(
        self, points: ArrayLike, width: float, *, material: "Material | Color | None" = None
    ) -> None:
        """Grade a bed along `points` that is level across, and paint it: one step of undo."""
        self._link.check()
        self._announce(self._editor.road(points, width, material))

    @overload
    def get_material(self, x: float, z: float) -> Material: ...
    @overload
    def get_material(self, x: ArrayLike, z: ArrayLike) -> NDArray[Any]: ...
    def get_material(self, x: ArrayLike, z: ArrayLike) -> Material | NDArray[Any]:
        """The Material that shows most at (x, z), of paint or palette. Arrays give an array."""
        shown = self._editor.shown
        return cover.material_at(shown.ground, shown.reference, shown.paint, self._look, x, z)

    def regenerate(
        self,
        *steps: Step,
        seed: int = 0,
        size: Size | None = None,
        cell_size: float | Pair | None = None,
        progress: Progress | None = None,
    ) -> Future[Any]:
        """Start `generate` in the background, at the same place and by default the same size.

        The Future gives a Heightmap, or on a World a World of the same span.
        The new land swaps in whole during a later `draw` or `render`, at the latest the first one
        after the Future is done. Cancelling the Future stops the work, as a newer request does.
        `progress` is called on the background thread.
        """
        self._link.check()
        running.check(steps, seed, progress)
        make = maker(self._editor.shown.land, self._link.device, steps, seed, size, cell_size)
        return self._regeneration.start(make, progress)

    def undo(self) -> bool:
        """Take back the last change. Returns whether there was one."""
        self._link.check()
        return self._announce(self._editor.undo())

    def redo(self) -> bool:
        """Make the last undone change again. Returns whether there was one."""
        self._link.check()
        return self._announce(self._editor.redo())

    def draw(self, camera: Camera) -> None:
        """Draw into the bound framebuffer and viewport, with depth. Nothing is cleared."""
        if isinstance(self._link, OffscreenLink) and not self._link.closed:
            raise GraphicsError("an offscreen Terrain has no window to draw in: call render")
        self._advance(camera)
        frames.before_draw()
        self._editor.shown.frame(partial(self._stage.draw, camera, *self._scene()))

    def render(self, camera: Camera, size: tuple[int, int]) -> "pygame.Surface":
        """A picture of `size` pixels. With `look.sky` off, its background is transparent."""
        width, height = checks.several("size", size, 2, partial(checks.pixels, high=1 << 16))
        self._advance(camera)
        self._link.device.check_size((width, height), "the picture")

        def fill(pixels: NDArray[np.uint8]) -> None:
            self._editor.shown.frame(partial(self._stage.render, camera, *self._scene(), pixels))

        return surfaces.filled((width, height), fill, opaque=self._look.sky)

    def pick(
        self, origin: ArrayLike, direction: ArrayLike, max_distance: float = math.inf
    ) -> Pick | None:
        """The first thing seen along a ray, or None: a prop, the land, a wall or water.

        For the mouse, call `pick(*camera.ray(pixel, size))`. Foliage is seen through.
        """
        self._link.check()
        props, views = self._props._current(), self._stage.recent_views
        return picking.pick(self, self._look, props, views, origin, direction, max_distance)

    def wait(self, camera: Camera) -> None:
        """Block until the land round `camera` has its full detail, as a map always has.

        A regeneration that is done swaps in first. Call this before taking a picture of a World.
        """
        self._advance(camera)
        self._editor.shown.frame(partial(self._stage.wait, camera, self._look))

    def release(self) -> None:
        """Free everything. Safe to repeat, and `with` does it too."""
        if self._live is not None:
            self._link.close()
            self._finalizer.detach()
            self._stage.stop()
            regeneration, self._live = self._regeneration, None
            del self._stage, self._regeneration
            regeneration.cancel()

    def _advance(self, camera: Camera) -> None:
        """Start a frame: move a regeneration on, or swap it in."""
        self._link.check()
        checks.instance("camera", camera, Camera)
        if not self._editor.busy:
            self._regeneration.advance(self._look, self._swap_in)

    def _scene(self) -> tuple[Look, Paint, PropTable]:
        return self._look, self._paint, self._props._current()

    def _swap_in(self, land: Heightmap | World, prepared: Source) -> None:
        self._announce(self._editor.assign(land, prepared))

    def _announce(self, stroke: Stroke) -> bool:
        """Tell the game of a change. Returns whether there was one."""
        if stroke and self.on_change is not None:
            self.on_change(changes.change(self._land, stroke))
        return bool(stroke)

    def _cleared(self, x: Doubles, z: Doubles) -> NDArray[np.bool_]:
        return foliage.cleared(self, self._paint, self._look.water_level, x, z)
