"""A World on the GPU: a layer for each level, each fading into the next with distance."""

import math
import time
from collections.abc import Iterator
from itertools import chain

import moderngl
import numpy as np

from ...checks import Doubles, Pair
from ...gpu.device import Device
from ...land.endless_grid import EndlessGrid
from ...land.grid import Grid
from ...land.world import World
from ..drawn_land import MAX_LAYERS, DrawnLand, Relit, StreamValues
from ..layers import Sun
from ..level_of_detail import PatchArray, Quadtree
from ..quality import Quality
from ..view import View
from .streamer import Streamer
from .tiles import Tiles
from .windows import FADE_SAMPLES, Levels

ANCHOR_STEP = 1024  # cells; at least
GROWTH_SECONDS = 0.7  # for a layer that has just come to spread over its whole radius
SMOOTHING_SECONDS = 0.3  # of the focus's velocity
FRAME_SHARE, LEAST_SECONDS, MOST_SECONDS = 0.2, 0.0005, 0.05  # spent on streaming in each frame
READY_LEVELS = 4  # of a regenerated World, before it is swapped in
NEVER = 1e30


class DrawnWorld(DrawnLand):
    endless = True

    def __init__(
        self, device: Device, quality: Quality, noise: moderngl.Texture, world: World
    ) -> None:
        self._device, self._levels = device, Levels(world.span, quality.window)
        self._tiles = Tiles(device, noise, self._levels, world.span)
        self._streamer = Streamer(world, self._levels, self._tiles)
        self.lightmaps, self.shadows = self._tiles.lightmaps, self._tiles.shadows
        self.finest_pace, self.edition = 2 / self._levels.radius, object()
        self._anchor_step = max(ANCHOR_STEP, 1 << self._levels.top)
        self._radii = [0.0] * (self._levels.top + 1)  # as far as each layer shows, in cells
        self._focus: Pair | None = None  # in cells from the World's origin
        self._velocity, self._last_frame = (0.0, 0.0), time.monotonic()

    @property
    def world(self) -> World:
        return self._streamer.world

    @property
    def ground(self) -> EndlessGrid:
        return self.world._land

    @property
    def reference(self) -> Grid:
        return self.world._reference

    @property
    def heights(self) -> moderngl.Texture:
        return self._tiles.heights

    @property
    def height_range(self) -> Pair:
        return self._height_range

    @property
    def width(self) -> float:
        return self.world.span * max(self.world.cell_size)

    def focus_height(self, view: View) -> float:
        if view.perspective:
            return view.eye[1]
        if (top := self._tiles.by_level[-1]) is None:
            return sum(self.world.height_range) / 2
        return top.height_along(view)

    def fits(self, world: World) -> bool:
        """Whether `show` can take it."""
        return (world.span, world.cell_size) == (self.world.span, self.world.cell_size)

    def show(self, world: World) -> None:
        if world._edited_since(self.world) is None:
            self.edition = object()
        self._streamer.show(world)

    def take_relit(self) -> list[Relit]:
        relit, self._tiles.relit = self._tiles.relit, []
        return relit

    def quadtree(self, quads: int) -> Quadtree:
        reach = self._levels.horizon + self._anchor_step
        return Quadtree(
            self.anchor,
            self.cell_size,
            (-reach, -reach, reach, reach),
            quads,
            self._levels.top,
            None,
            self.height_range,
            self.floor,
        )

    def prepare(self, view: View | None, sun: Sun | None) -> Iterator[bool]:
        if view is not None:
            self._streamer.sun = sun
            for waiting in self._streamer.stream(self._focus_of(view), (0, 0)):
                if all(self._tiles.by_level[-READY_LEVELS:]):
                    return
                yield waiting

    def update(self, view: View, sun: Sun | None) -> None:
        now, focus, streamer = time.monotonic(), self._focus_of(view), self._streamer
        elapsed, self._last_frame = now - self._last_frame, now
        is_first = self._focus is None
        self._follow(focus, elapsed)
        streamer.sun = sun
        streamer.reach_horizon(focus)
        deadline = time.perf_counter() + min(
            max(FRAME_SHARE * elapsed, LEAST_SECONDS), MOST_SECONDS
        )
        work = chain(streamer.catch_up(self._radii, focus), streamer.stream(focus, self._velocity))
        for waiting in work:
            if not (waiting or self._device.hardware):
                self._device.gl.Finish()  # the work shares our processor, so it must be counted
            if waiting or time.perf_counter() > deadline:
                break
        self._settle(focus, math.inf if is_first else elapsed / GROWTH_SECONDS, resweep=False)

    def wait(self, view: View, sun: Sun | None) -> None:
        self._velocity, self._streamer.sun = (0.0, 0.0), sun
        self._streamer.reach_horizon(self._focus_of(view))  # which an orthographic focus needs
        focus = self._focus = self._focus_of(view)
        self._streamer.finish(focus)
        self._settle(focus, math.inf, resweep=True)

    def layers_under(self, patches: PatchArray, quads: int) -> Doubles:
        side, values = (quads << patches[:, 2:3]), self.stream_values
        offsets = np.abs(patches[:, :2] + side / 2 - values.focus)
        ends = np.array([(offsets - side / 2).clip(0), offsets + side / 2])
        distances, count = np.hypot(ends[..., 0], ends[..., 1]), self._levels.top
        widths = FADE_SAMPLES << np.arange(count)
        faded = ((distances[..., None] - values.fade_starts[:count]) / widths).clip(0, 1)
        return np.asarray(faded.sum(axis=2).mean(axis=0))

    def release(self) -> None:
        super().release()
        self._device.free(self._tiles.heights)

    def _focus_of(self, view: View) -> Pair:
        x, _, z = view.focus(self.focus_height(view))
        self.ground.check(x, z)
        return x / self.cell_size[0], z / self.cell_size[1]

    def _follow(self, focus: Pair, elapsed: float) -> None:
        before, self._focus = self._focus or focus, focus
        if math.dist(before, focus) > self._levels.radius or elapsed <= 0:
            self._velocity = 0.0, 0.0  # a jump says nothing of where the camera goes next
            return
        share = min(elapsed / SMOOTHING_SECONDS, 1)
        x, z = (
            speed + ((now - then) / elapsed - speed) * share
            for speed, now, then in zip(self._velocity, focus, before, strict=True)
        )
        self._velocity = x, z

    def _settle(self, focus: Pair, growth: float, *, resweep: bool) -> None:
        """Work out the shadows that are due, and what the shaders need to find the layers."""
        step, levels, sun = self._anchor_step, self._levels, self._streamer.sun
        if any(
            abs(at - anchor) > step for at, anchor in zip(focus, self.anchor_sample, strict=True)
        ):
            self.anchor_sample = round(focus[0] / step) * step, round(focus[1] / step) * step
        self._height_range = self._streamer.height_range
        (x, z), limit = self.anchor_sample, math.inf
        offsets, starts = [0] * 4 * MAX_LAYERS, [NEVER] * MAX_LAYERS
        for level in range(levels.top, -1, -1):
            tile, size = self._tiles.by_level[level], 2**level
            room = -1 if tile is None else min(tile.held.room(focus), levels.radii[level])
            grown = self._radii[level] + growth * levels.radii[level] * size
            # A layer shows only within the one that it fades into.
            radius = self._radii[level] = max(min(room * size, limit), 0)
            if level < levels.top:
                radius = self._radii[level] = min(radius, grown)
                starts[level] = radius - FADE_SAMPLES * size if radius else -NEVER
            limit = math.inf if radius >= levels.horizon else radius
            if tile is not None and room >= 0:
                across, down = tile.layer.offset
                offsets[4 * level : 4 * level + 2] = across + (x >> level), down + (z >> level)
                if resweep or not self.shadows.suit(tile.layer, sun, self._height_range):
                    redone = self._tiles.sweep(tile, sun, self._height_range, None)
                    if resweep:
                        self._tiles.note_relit(tile, redone)
        horizon = max(self._radii[-1], 1)
        self.stream_values = StreamValues(
            (focus[0] - x, focus[1] - z), horizon, tuple(offsets), tuple(starts)
        )
