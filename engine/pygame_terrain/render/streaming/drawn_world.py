"""A World on the GPU: a clip level for each level, each fading into the next with distance."""

import math
import time
from collections.abc import Iterator
from itertools import chain

import moderngl
import numpy as np

from ...checks import Doubles, Pair
from ...gpu.device import Device
from ...land.grid import Grid
from ...land.worlds.endless_grid import EndlessGrid, Land
from ...rect import Rect
from ..clip_levels import Sun
from ..drawn_land import FADE_SAMPLES, MAX_CLIP_LEVELS, DirtyRegion, DrawnLand, StreamValues
from ..level_of_detail import PatchArray, Quadtree
from ..quality import Quality
from ..view import View
from .clipmap import Clipmap
from .streamer import Streamer
from .windows import Levels

ANCHOR_STEP = 1024  # cells; at least
# How long a new clip level takes to spread over its whole radius.
GROWTH_SECONDS = 0.7
SMOOTHING_SECONDS = 0.3  # of the focus's velocity
FRAME_SHARE, LEAST_SECONDS, MOST_SECONDS = 0.2, 0.0005, 0.05  # spent on streaming in each frame
GROUNDED_CELLS = 64
# How long the frame after a jump may wait for the finest land, when the camera is near the ground.
LANDING_SECONDS = 0.4
# A regenerated World is swapped in once this many of its coarsest levels are there.
READY_LEVELS = 4
NEVER = 1e30


class DrawnWorld(DrawnLand):
    endless = True

    def __init__(
        self, device: Device, quality: Quality, noise: moderngl.Texture, world: EndlessGrid
    ) -> None:
        self._device, self._levels = device, Levels(world.span, quality.window)
        self._quality, self._noise = quality, noise
        self.views = 1  # how many stream in each frame, and so share the time for it
        self._clipmap = Clipmap(device, noise, self._levels, world.span)
        self._streamer = Streamer(world, self._levels, self._clipmap)
        self.lightmaps, self.shadows = self._clipmap.lightmaps, self._clipmap.shadows
        self.least_slope, self.edition = 2 / self._levels.radius, object()
        self._anchor_step = max(ANCHOR_STEP, 1 << self._levels.top)
        self._radii = [0.0] * (self._levels.top + 1)  # as far as each clip level shows, in cells
        self._focus: Pair | None = None  # in cells from the World's origin
        self._velocity, self._last_frame = (0.0, 0.0), time.monotonic()

    @property
    def world(self) -> EndlessGrid:
        return self._streamer.world

    @property
    def ground(self) -> EndlessGrid:
        return self.world

    @property
    def heights(self) -> moderngl.Texture:
        return self._clipmap.heights

    @property
    def height_range(self) -> Pair:
        return self._height_range

    @property
    def width(self) -> float:
        return self.world.span * max(self.world.cell_size)

    def focus_height(self, view: View) -> float:
        if view.perspective:
            return view.eye[1]
        if (top := self._clipmap.by_level[-1]) is None:
            return 0.0
        return top.height_along(view)

    def follow(self, land: Land) -> bool:
        old = self.world
        if land is old:
            return True
        if not isinstance(land, EndlessGrid) or land.pipeline.flat.key != old.pipeline.flat.key:
            return False
        if land.pipeline.edited_since(old.pipeline) is None:
            self.edition = object()
        self._streamer.show(land)
        return True

    def branch(self) -> "DrawnWorld":
        """A copy, which goes on to stream round another view."""
        with self._device.all_or_none():
            twin = DrawnWorld(self._device, self._quality, self._noise, self.world)
            twin._clipmap.copy_from(self._clipmap)
        twin._cut = self._cut
        return twin

    def known_heights(self) -> list[Grid]:
        current = (slot for slot in self._clipmap if not slot.held.stale)
        return [slot.grid for slot in current if slot.shows is slot.fetched.world]

    def take_dirty(self) -> list[DirtyRegion]:
        dirty, self._clipmap.dirty = self._clipmap.dirty, []
        return dirty

    def quadtree(self, quads: int) -> Quadtree:
        reach = self._levels.horizon + self._anchor_step
        return Quadtree(
            self.anchor,
            self.cell_size,
            Rect(-reach, -reach, reach, reach),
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
                if all(self._clipmap.by_level[-READY_LEVELS:]):
                    return
                yield waiting

    def update(self, view: View, sun: Sun | None) -> bool:
        now, focus, streamer = time.monotonic(), self._focus_of(view), self._streamer
        elapsed, self._last_frame = now - self._last_frame, now
        self._follow(focus, elapsed)
        streamer.sun = sun
        self._relight_holes()
        if jumped := streamer.reach_horizon(focus):
            focus = self._focus = self._focus_of(view)
        if streamer.is_late:
            return False
        streamer.grounded = self._is_grounded(view, focus)
        if jumped and streamer.grounded:
            streamer.hurry(focus, LANDING_SECONDS)
        seconds = min(max(FRAME_SHARE * elapsed / self.views, LEAST_SECONDS), MOST_SECONDS)
        deadline = time.perf_counter() + seconds
        work = chain(streamer.catch_up(self._radii, focus), streamer.stream(focus, self._velocity))
        for waiting in work:
            if self._device.profile.shares_processor and not waiting:
                self._device.gl.Finish()
            if waiting or time.perf_counter() > deadline:
                break
        streamer.sweep_what_is_due(focus)
        is_new = jumped or not self._radii[-1]
        self._settle(focus, math.inf if is_new else elapsed / GROWTH_SECONDS)
        return True

    def wait(self, view: View, sun: Sun | None) -> None:
        self._velocity, self._streamer.sun = (0.0, 0.0), sun
        # An orthographic view's focus is on the land, so some land is needed to find it.
        self._streamer.reach_horizon(self._focus_of(view), patient=True)
        focus = self._focus = self._focus_of(view)
        self._relight_holes()
        self._streamer.finish(focus)
        self._settle(focus, math.inf)

    def clips_under(self, patches: PatchArray, quads: int) -> Doubles:
        side, values = (quads << patches[:, 2:3]), self.stream_values
        offsets = np.abs(patches[:, :2] + side / 2 - values.focus)
        ends = np.array([(offsets - side / 2).clip(0), offsets + side / 2])
        distances, count = np.hypot(ends[..., 0], ends[..., 1]), self._levels.top
        widths = FADE_SAMPLES << np.arange(count)
        faded = ((distances[..., None] - values.fade_starts[:count]) / widths).clip(0, 1)
        levels = values.clip_offsets[2 : 4 * count + 4 : 4]
        return np.asarray(np.interp(faded.sum(axis=2), range(count + 1), levels).mean(axis=0))

    def stop(self) -> None:
        self._streamer.stop()

    def release(self) -> None:
        self.water = self._clipmap.water
        super().release()
        self._device.free(self._clipmap.heights)

    def _relight_holes(self) -> None:
        for samples in self._cut:
            self._clipmap.relight_holes(samples, self._streamer.sun, self._streamer.height_range)
        self._cut = ()

    def _focus_of(self, view: View) -> Pair:
        x, _, z = view.focus(self.focus_height(view))
        self.ground.check(x, z)
        return x / self.cell_size[0], z / self.cell_size[1]

    def _is_grounded(self, view: View, focus: Pair) -> bool:
        """Whether the picture is of land so near that a game is likely to be standing on it."""
        reach = GROUNDED_CELLS * max(self.cell_size)
        if not view.perspective:
            return view.pixel * view.size[1] < 4 * reach
        top = self._clipmap.by_level[-1]
        return top is not None and view.eye[1] < top.height_near(focus) + reach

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

    def _settle(self, focus: Pair, growth: float) -> None:
        """Work out where shaders find the clip levels. Each spreads by `growth` of its radius."""
        step, levels = self._anchor_step, self._levels
        if max(abs(at - old) for at, old in zip(focus, self.anchor_sample, strict=True)) > step:
            self.anchor_sample = round(focus[0] / step) * step, round(focus[1] / step) * step
        self._height_range = self._streamer.height_range
        is_wet = any(slot.shows.water is not None for slot in self._clipmap)
        self.water = self._clipmap.water if is_wet else None
        (x, z), limit, place = self.anchor_sample, math.inf, (0, 0, 0, 0)
        offsets, starts = [0] * 4 * MAX_CLIP_LEVELS, [NEVER] * MAX_CLIP_LEVELS
        for level in range(levels.top, -1, -1):
            slot, whole = self._clipmap.by_level[level], levels.radii[level] * 2**level
            room = -1 if slot is None else slot.held.room(focus) * 2**level
            if slot is not None and (room > 0 or level == levels.top):
                across, down = slot.clip.offset
                place = across + (x >> level), down + (z >> level), level, 0
                radius = max(min(room, whole, limit, self._radii[level] + growth * whole), 0)
                if level == levels.top and 0 < self._radii[level] < radius - 2**level:
                    self._clipmap.note_dirty(slot, slot.clip.window)  # it was lit only so far
                self._radii[level] = radius
            else:  # the next coarser clip level stands in, so that a finer one can show meanwhile
                finer = self._radii[level - 1] + (FADE_SAMPLES << level - 1) if level else 0
                radius, self._radii[level] = min(whole, limit), finer
            offsets[4 * level : 4 * level + 4] = place
            if level < levels.top:
                starts[level] = radius - (FADE_SAMPLES << level) if radius else -NEVER
            # A clip level shows only within the one that it fades into.
            limit = math.inf if radius >= levels.horizon else radius
        self.stream_values = StreamValues(
            (focus[0] - x, focus[1] - z), max(self._radii[-1], 1), tuple(offsets), tuple(starts)
        )
