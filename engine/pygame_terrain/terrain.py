"""A Level on the screen."""

import math
import reprlib
import weakref
from collections.abc import Iterable, Sequence
from concurrent.futures import Future
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NoReturn, Self, cast, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import checks
from .checks import Heights, Pair, Progress, Size
from .errors import GraphicsError
from .filtering.passes import Pass, Plannable
from .formats.homes import Folders
from .gpu import filters
from .gpu.contexts import GLContext, OffscreenContext
from .gpu.filtered import FilteredGrid
from .host import surfaces, window
from .host.frames import frames
from .land.grid import Grid
from .land.heightmap import Heightmap
from .land.landscape import Landscape
from .land.layers.heights import MapHeights
from .land.stepping import filter_plan
from .land.world import World
from .land.worlds.endless_grid import Land
from .level.editor import Editor
from .level.edits import Processor
from .level.level import Level, editor_of
from .render.camera import Camera
from .render.governor import Governor
from .render.look import Look, vegetation
from .render.props.table import PropTable
from .render.quality import QUALITIES, QualityName, first_guess
from .render.regeneration import Regeneration, maker
from .render.scene import Scene
from .render.target import WindowArea
from .steps import running
from .steps.protocol import Step

if TYPE_CHECKING:
    import pygame

    from .formats.streams import File
    from .host.prop import Prop
    from .host.prop_group import PropGroup
    from .things.picking import Pick
    from .water.pipes import Basin

MAX_PIXELS = 1 << 16  # along the side of a picture


class Terrain(Level):
    """A map, a World or a Level to draw and change. It belongs to the thread that made it.

    It uses the current OpenGL window, or with `offscreen=True` a context of its own. `quality` is
    "low", "medium", "high", or "auto" to keep 60 frames a second. It has every call of a Level.
    Given a Level, it shares that one's land, Look and history, so `undo_bytes` plays no part.
    """

    def __init__(
        self,
        heightmap: Heightmap | World | Level,
        *,
        offscreen: bool = False,
        quality: QualityName = "auto",
        look: Look | None = None,
        undo_bytes: int = 128 * 2**20,
    ) -> None:
        if not isinstance(heightmap, Heightmap | World | Level):
            given = reprlib.repr(heightmap)
            raise TypeError(f"heightmap must be a Heightmap, a World or a Level, not {given}")
        checks.choice("quality", quality, get_args(QualityName))
        look = None if look is None else checks.instance("look", look, Look)
        level = (
            heightmap if isinstance(heightmap, Level) else Level(heightmap, undo_bytes=undo_bytes)
        )
        editor = editor_of(level)
        self._context: GLContext = OffscreenContext() if offscreen else window.context()
        self._finalizer = weakref.finalize(self, self._context.abandon)
        device = self._context.device
        self._quality = first_guess(quality, device.renderer, device.profile.is_hardware)
        try:
            _fetch_if_foreign(land := editor.now.land, self._context)
            self._scene = self._context.call(
                partial(Scene, self._context, QUALITIES[self._quality], land)
            )
            self._context.call(partial(filters.warm_up, device))
        except BaseException:
            self._finalizer()
            raise
        self._govern(quality)
        self._join(editor)
        self._drawn_level, editor.look = level, look or editor.look
        self._processor = _Gpu(self._context, self._scene)
        self._regeneration = Regeneration(self._context, self._scene)
        self._props: PropGroup | None = None  # until a game asks for it
        self._no_props = PropTable()

    @classmethod
    def load(
        cls,
        path: "File",
        *,
        offscreen: bool = False,
        quality: QualityName = "auto",
        tiles_in: Folders = None,
    ) -> Self:
        """Open what `save` wrote, from a path or a binary file object.

        A bad file raises FormatError. Its `Tiles` must lie within its own folder, or within
        `tiles_in`: a folder, or a list of them.
        """
        level = Level.load(path, tiles_in=tiles_in)
        if cls.__init__ is Terrain.__init__:
            return cls(level, offscreen=offscreen, quality=quality)
        # A game's own __init__ may expect a Heightmap or a World, and a Look.
        land = level.world or level.heightmap
        terrain = cls(land, offscreen=offscreen, quality=quality, look=level.look)
        editor = terrain._editor
        editor.restart(replace(editor_of(level).now, heights=editor.now.heights))
        return terrain

    def __repr__(self) -> str:
        if self._context.closed:
            return "<Terrain, released>"
        land = "of a World" if self.world else "{} x {}".format(*self.size)
        return f"<Terrain {land}, quality={self._quality!r}, on {self.renderer}>"

    def __getstate__(self) -> dict[str, Any]:
        """The context refuses to be pickled, and says what to do instead."""
        return {"_context": self._context}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()

    @cached_property  # not a property, since older games have a `level` of their own on a Terrain
    def level(self) -> Level:
        """The Level that this draws. An edit through either shows in both."""
        _ = self._editor.now  # which refuses once this is released
        return self._drawn_level

    @property
    def renderer(self) -> str:
        """OpenGL's name for the GPU, or for the software that stands in for one."""
        return self._context.device.renderer

    @property
    def hardware(self) -> bool:
        """Whether the renderer is a real GPU."""
        return self._context.device.profile.is_hardware

    @property
    def props(self) -> "PropGroup":
        """A pygame Group of the Props that `draw` and `render` show."""
        if self._props is None:
            from .host.prop_group import PropGroup

            self._props = PropGroup()
        return self._props

    @property
    def quality(self) -> QualityName:
        """The quality in use, never "auto". Assign to change it."""
        return self._quality

    @quality.setter
    def quality(self, quality: QualityName) -> None:
        checks.choice("quality", quality, get_args(QualityName))
        self._context.check()
        name = first_guess(quality, self.renderer, self.hardware)
        self._context.call(partial(self._scene.set_quality, QUALITIES[name]))
        self._quality = name
        self._govern(quality)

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
        self._context.check()
        running.check(steps, seed, progress)
        make = maker(self._land, self._context.device, steps, seed, size, cell_size)
        return self._regeneration.start(make, progress)

    def draw(self, camera: Camera, area: "ArrayLike | pygame.Rect | None" = None) -> None:
        """Draw into the bound framebuffer and viewport, with depth. Nothing is cleared.

        `area` is a part of the window, (left, top, width, height) in pygame's pixels. The picture
        then fills that part, in front of whatever was there: for a split screen, or a mirror.
        """
        if isinstance(self._context, OffscreenContext) and not self._context.closed:
            raise GraphicsError("an offscreen Terrain has no window to draw in: call render")
        part = None if area is None else _window_area(area)
        landscape, look = self._advance(camera), self._editor.look
        frames.before_draw()
        props = self._prop_table()
        self._context.call(partial(self._scene.draw, landscape, look, camera, props, part))
        if self._scene.governor is not None:
            self._quality = self._scene.governor.setting.quality

    def render(self, camera: Camera, size: tuple[int, int]) -> "pygame.Surface":
        """A picture of `size` pixels. With `look.sky` off, its background is transparent."""
        width, height = checks.several("size", size, 2, partial(checks.pixels, high=MAX_PIXELS))
        landscape, look = self._advance(camera), self._editor.look
        self._context.device.check_size((width, height), "the picture")
        props = self._prop_table()

        def fill(pixels: NDArray[np.uint8]) -> None:
            self._context.call(partial(self._scene.render, landscape, look, camera, props, pixels))

        return surfaces.filled((width, height), fill, opaque=look.sky)

    def pick(
        self,
        origin: ArrayLike,
        direction: ArrayLike,
        max_distance: float = math.inf,
        *,
        foliage: bool = False,
        ignore: "Prop | Iterable[Prop]" = (),
    ) -> "Pick | None":
        """The first thing seen along a ray, or None: a prop, the land, a wall or water.

        For the mouse, call `pick(*camera.ray(pixel, size))`. Plants are seen through, unless
        `foliage` is true. So are the Props in `ignore`, such as the one that fires a shot.
        """
        from .host import prop_group
        from .render.props import picking

        self._context.check()
        look, ignored = self._editor.look, prop_group.listed("ignore", ignore)
        plants = vegetation(look, self._editor.now) if checks.flag("foliage", foliage) else None
        props, views = self._prop_table(), self._scene.recent_views
        ray = origin, direction, max_distance
        return picking.pick(self, look, props, views, *ray, plants, ignored)

    def wait(self, camera: Camera) -> None:
        """Block until the land round `camera` has its full detail, as a map always has.

        It also compiles the shaders that the scene needs, and swaps in a regeneration that is done.
        Call it behind a loading screen, and before taking a picture of a World.
        """
        landscape = self._advance(camera)
        look, props = self._editor.look, self._prop_table()
        self._context.call(partial(self._scene.wait, landscape, look, camera, props))

    def release(self) -> None:
        """Free all that it holds. Safe to repeat, and `with` does it too. Its Level lives on."""
        if isinstance(editor := self._editor, _Released):
            return
        if isinstance(land := editor.now.land, Grid) and self._context.reachable():
            land.complete()  # take what a filter has left on the GPU, while that can be done
        self._context.close()
        self._finalizer.detach()
        self._scene.stop()
        editor.listeners = [each for each in editor.listeners if each() is not self]
        regeneration, self._editor = self._regeneration, cast(Editor, _Released(editor.look))
        del self._scene, self._regeneration, self._processor, self._drawn_level
        regeneration.cancel()

    def _prop_table(self) -> PropTable:
        if self._props is None:
            return self._no_props
        from .host import prop_group

        return prop_group.table_of(self._props)

    def _govern(self, asked: QualityName) -> None:
        """Software starts at "low", and gains too little from fewer pixels to give up any."""
        governed = asked == "auto" and self.hardware
        self._scene.governor = Governor(self._quality) if governed else None

    def _for_change(self) -> Editor:
        self._context.check()
        return self._editor

    def _assign(self, land: Heightmap | World, ours: Grid | World | None = None) -> None:
        self._context.check()
        if isinstance(land, Heightmap):
            self._context.device.check_size(land.size, "the map")
        self._regeneration.cancel()
        super()._assign(land, ours)

    def _advance(self, camera: Camera) -> Landscape:
        """Start a frame: move a regeneration on or swap it in, and give the land to draw."""
        self._context.check()
        checks.instance("camera", camera, Camera)
        if self._editor.changing is None:
            self._regeneration.advance(self._editor.look, self._assign)
        landscape = self._editor.now
        _fetch_if_foreign(landscape.land, self._context)
        return landscape


class _Gpu(Processor):
    """Runs a Terrain's filters and live water in fragment shaders."""

    def __init__(self, context: GLContext, scene: Scene) -> None:
        self._context, self._scene = context, scene

    def execute(self, heights: Heights, passes: Sequence[Pass], progress: Progress) -> Heights:
        return filters.execute(self._context, heights, passes, progress)

    def flow(
        self, basin: "Basin", depth: Heights, flux: Heights, steps: int
    ) -> tuple[Heights, Heights]:
        """In software, the shaders would be slower than NumPy."""
        device = self._context.device
        if not (steps and device.profile.is_hardware and max(flux.shape) <= device.max_size):
            return super().flow(basin, depth, flux, steps)
        from .gpu import pipes

        return pipes.run(self._context, basin, depth, flux, steps)

    def execute_small(
        self, heights: Heights, passes: Sequence[Pass], progress: Progress
    ) -> Heights:
        return filters.execute_where_quicker(self._context, heights, passes, progress)

    def run(
        self, heights: MapHeights, steps: Sequence[Step], seed: int, progress: Progress | None
    ) -> Grid:
        """Filters alone leave their result on the GPU."""
        old, only_filters = heights.land, [step for step in steps if isinstance(step, Plannable)]
        if len(only_filters) < len(steps):
            grid = super().run(heights, steps, seed, progress)
            self._context.device.check_size(grid.size, "the map")
            return grid
        report, source = progress or (lambda fraction: None), type(steps[0]).__name__
        report(0.0)
        _fetch_if_foreign(old, self._context)
        plan = filter_plan(old, only_filters)
        grid = self._scene.filtered(heights, plan, report, f"the heights from {source}")
        grid.water = old.water
        report(1.0)
        return grid


class _Released:
    """Takes the editor's place in a released Terrain."""

    def __init__(self, look: Look) -> None:
        self.look = look

    def __getattr__(self, name: str) -> NoReturn:
        raise GraphicsError("this Terrain was released, and cannot be used: make a new one")


def _window_area(area: object) -> WindowArea:
    pixel = partial(checks.number, low=-MAX_PIXELS, high=MAX_PIXELS)
    left, top, width, height = checks.several("area", area, 4, pixel)
    if width < 0 or height < 0:
        raise ValueError(f"area is (left, top, width, height), with no negative size, not {area!r}")
    # Its edges are rounded, not its size, so that thirds of a window meet exactly.
    left, top, right, bottom = map(round, (left, top, left + width, top + height))
    return WindowArea(left, top, right - left, bottom - top, frames.window_height())


def _fetch_if_foreign(land: Land, context: GLContext) -> None:
    """Heights that another Terrain's filter has left in its own context come by way of the CPU."""
    if land.pending and isinstance(land, FilteredGrid) and land.context is not context:
        land.complete()
