"""Live land on the GPU."""

import weakref
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import TYPE_CHECKING, Self, get_args

from numpy.typing import ArrayLike

from . import checks
from .checks import Pair, Progress, Size
from .errors import GraphicsError
from .gpu import filters
from .gpu.heights import HeightTexture
from .gpu.links import Link, OffscreenLink
from .host import surfaces, window
from .host.prop_group import PropGroup
from .land.editing import Change
from .land.grid import Grid
from .land.ground import Ground
from .land.heightmap import Heightmap, generate
from .live.editor import Editor
from .live.regeneration import Regeneration
from .live.shown import Shown
from .render.camera import Camera
from .render.look import Look
from .render.props import picking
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
        self._props = PropGroup()
        undo_bytes = checks.whole("undo_bytes", undo_bytes, 0)

        self._link: Link = OffscreenLink() if offscreen else window.link()
        self._finalizer = weakref.finalize(self, self._link.abandon)
        device = self._link.device
        self._quality = automatic(quality, device.renderer, device.hardware)
        try:
            self._stage = self._link.call(partial(Stage, device, QUALITIES[self._quality]))
            self._shown = Shown(self._link, self._stage)
            self._live: Editor | None = Editor(self._link, self._shown, heightmap, undo_bytes)
            self._link.call(partial(filters.warm_up, device))
        except BaseException:
            self._finalizer()
            raise
        self._regeneration = Regeneration(self._link, self._stage)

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
    def _editor(self) -> Editor:
        if self._live is None:
            raise GraphicsError("this Terrain was released, and cannot be used: make a new one")
        return self._live

    @property
    def _land(self) -> Grid:  # type: ignore[override]
        return (self._live or self._editor).grid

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
        """The land as it is now. Assigning replaces it, at any size, and cancels `regenerate`."""
        return self._editor.snapshot()

    @heightmap.setter
    def heightmap(self, heightmap: Heightmap) -> None:
        self._link.check()
        checks.instance("heightmap", heightmap, Heightmap)
        self._link.device.check_size(heightmap.size, "the map")
        self._regeneration.cancel()
        self._announce(self._editor.assign(heightmap))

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
        window.clear_depth_if_resized()
        props = self._props._current()
        self._shown.frame(partial(self._stage.draw, camera, self._look, None, props))

    def render(self, camera: Camera, size: tuple[int, int]) -> "pygame.Surface":
        """A picture of `size` pixels. With `look.sky` off, its background is transparent."""
        width, height = checks.several("size", size, 2, partial(checks.whole, low=1, high=1 << 16))
        self._advance(camera)
        props = self._props._current()
        render = partial(self._stage.render, camera, self._look, None, props, (width, height))
        pixels = self._shown.frame(render)
        return surfaces.from_rgba(pixels, (width, height), opaque=self._look.sky)

    def pick(self, origin: ArrayLike, direction: ArrayLike) -> picking.Pick | None:
        """The first thing seen along a ray, or None: a prop, the land, a wall or water.

        For the mouse, call `pick(*camera.ray(pixel, size))`. Foliage is seen through.
        """
        return picking.pick(self, self._look, self._props._current(), (), origin, direction)

    def wait(self, camera: Camera) -> None:
        """Block until the land round `camera` has its full detail, as a map always has.

        A regeneration that is done swaps in first. Call this before taking a picture of a World.
        """
        self._advance(camera)
        self._shown.frame(partial(self._stage.wait, camera, self._look))

    def release(self) -> None:
        """Free everything. Safe to repeat, and `with` does it too."""
        if self._live is not None:
            self._link.close()
            self._finalizer.detach()
            regeneration, self._live = self._regeneration, None
            del self._stage, self._shown, self._regeneration
            regeneration.cancel()

    def _advance(self, camera: Camera) -> None:
        """Start a frame: move a regeneration on, or swap it in."""
        self._link.check()
        checks.instance("camera", camera, Camera)
        self._regeneration.advance(self._look, self._swap_in)

    def _swap_in(self, heightmap: Heightmap, heights: HeightTexture) -> None:
        self._announce(self._editor.assign(heightmap, heights))

    def _announce(self, change: Change | None) -> bool:
        """Tell the game of a change. Returns whether there was one."""
        if change is not None and self.on_change is not None:
            self.on_change(change)
        return change is not None
