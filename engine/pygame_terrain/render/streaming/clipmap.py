"""A World on the GPU: a slot in the textures for each clip level, and a spare one to fill."""

import copy
import math
from collections.abc import Generator, Iterator
from functools import partial
from typing import TYPE_CHECKING

import moderngl
import numpy as np

from ...checks import Heights, Pair
from ...gpu import filters
from ...gpu.device import Device, whole
from ...land.grid import Grid
from ...land.triangles import heights_at
from ...land.worlds.endless_grid import EndlessGrid
from ...rect import NOWHERE, Rect
from .. import jobs
from ..clip_levels import ClipLevel, Sun
from ..drawn_land import DirtyRegion
from ..lightmaps import Lightmaps
from ..shadows import Shadows
from ..view import View
from .fetching import Fetched, Unblurred
from .windows import Held, Levels

if TYPE_CHECKING:
    from ..inland.textures import WaterTextures

COLUMNS = 4
MARCH_STEPS = 32
MIPMAPS, SHADOW_STRIDE = 3, 2
UPLOAD = 1 << 18  # samples sent at a time
LARGEST_EDIT = 256**2  # samples of a coarse level; a larger one is fetched in the background


class Slot:
    def __init__(self, index: int, clip: ClipLevel, fetched: Fetched) -> None:
        self.index, self.clip, self.fetched = index, clip, fetched
        # Filters and edits bring the slot up to later Worlds, without fetching it again.
        self.shows = fetched.world
        self.height_range = fetched.height_range
        self.held = Held(fetched.window, spoiled=0, stale=False)
        # The last World that it was brought up to, or found too different to be brought up to.
        self.tried: EndlessGrid | None = None
        self.grid = self._placed()  # the fetched samples themselves, where they lie in the World

    def _placed(self) -> Grid:
        (across, down), (left, top) = self.clip.spacing, self.clip.first
        return Grid(self.fetched.samples, (across, down), (left * across, top * down))

    def copy(self) -> "Slot":
        twin = copy.copy(self)
        twin.clip = copy.copy(self.clip)
        twin.fetched = self.fetched._replace(samples=self.fetched.samples.copy())
        twin.grid = twin._placed()
        return twin

    def note_filtered(self, world: EndlessGrid, spoiled: int) -> None:
        # A filter may sharpen. Reading the result back would stall, so the reference area tells.
        low, high = self.fetched.height_range
        was, now = self.fetched.world.height_range, world.height_range
        self.height_range = low + 2 * min(now[0] - was[0], 0), high + 2 * max(now[1] - was[1], 0)
        self.held = self.held._replace(spoiled=spoiled)

    def height_near(self, focus: Pair) -> float:
        """That of the sample nearest to a place, which is in cells."""
        left, top, _, _, level = self.fetched.window
        side = self.fetched.window.width
        x, z = (round(at / 2**level) - first for at, first in zip(focus, (left, top), strict=True))
        return float(self.fetched.samples[min(max(z, 0), side - 1), min(max(x, 0), side - 1)])

    def height_along(self, view: View) -> float:
        """About the height at which the middle of an orthographic view first meets this land."""
        (low, high), window = self.height_range, self.fetched.window
        heights = np.linspace(high, low, MARCH_STEPS)
        ends = np.array([view.focus(high), view.focus(low)])[:, ::2] / self.clip.spacing
        start, stop = ends - (window.left, window.top)
        ray = np.linspace(start, stop, MARCH_STEPS).clip(0, window.width - 1)
        grid = Grid(self.fetched.samples, (1.0, 1.0), (0.0, 0.0))
        below = np.maximum.accumulate(heights_at(grid, ray[:, 0], ray[:, 1]) - heights)
        return float(np.interp(0, below, heights))


class Clipmap:
    def __init__(self, device: Device, noise: moderngl.Texture, levels: Levels, span: int) -> None:
        self._device, self._noise, self._side = device, noise, levels.side
        self._slots, side = levels.top + 2, levels.side
        size = side * min(self._slots, COLUMNS), side * math.ceil(self._slots / COLUMNS)
        device.check_size(size, "a World's clip levels at this quality")
        with device.all_or_none():
            self.heights = device.texture(size, 1, "f4")
            # An odd size, as a window has, so that taking every second texel includes the last.
            self.lightmaps = Lightmaps(
                device,
                (size[0] - 1, size[1] - 1),
                SHADOW_STRIDE,
                MIPMAPS,
                (span, span),
                endless=True,
            )
            self.shadows = Shadows(device, self.lightmaps, (side - 1, side - 1))
        self.by_level: list[Slot | None] = [None] * (levels.top + 1)
        self.dirty: list[DirtyRegion] = []
        self.water: WaterTextures | None = None  # made for the first World that has any
        self._cuts = 0  # counts the changes of holes

    def __iter__(self) -> Iterator[Slot]:
        """The slots that are in use, the finest first."""
        return filter(None, self.by_level)

    def copy_from(self, other: "Clipmap") -> None:
        """Take on all that another of the same size holds."""
        for source, target in zip(other._textures, self._textures, strict=True):
            self._device.copy(source, target)
        surface = self.lightmaps.surface
        self._device.update_mipmaps(surface, MIPMAPS, whole(surface))
        self.lightmaps.holes = other.lightmaps.holes
        if other.water is not None:
            self._water_textures().copy_from(other.water)
        self.by_level = [slot and slot.copy() for slot in other.by_level]

    @property
    def _textures(self) -> tuple[moderngl.Texture, ...]:
        lightmaps = self.lightmaps
        return self.heights, lightmaps.surface, lightmaps.occluders, self.shadows.texture

    def fill(self, fetched: Fetched) -> Generator[None, None, Slot]:
        """Send and light a window, in pieces, in the slot that is spare."""
        index = min(set(range(self._slots)) - {slot.index for slot in self})
        (first_x, first_z, _, _, level), side = fetched.window, fetched.window.width
        row, column = divmod(index, COLUMNS)
        window = Rect(0, 0, side, side).moved(column * self._side, row * self._side)
        clip = ClipLevel(level, window, (first_x, first_z), fetched.world.cell_size)
        for left, top, _, bottom, _ in window.bands(UPLOAD):
            self._write(fetched.samples[top - window[1] : bottom - window[1]], left, top)
            yield
        if self.water is not None or fetched.world.water is not None:
            yield from self._water_textures().fill(window, fetched.water)
        lighting = partial(
            self.lightmaps.update, self.heights, self._noise, clip, window, fetched.height_range[0]
        )
        holes = self.lightmaps.holes, self._cuts
        yield from jobs.in_pieces(self._device, lighting()[0])
        if holes != (self.lightmaps.holes, self._cuts):  # they changed during one of the pauses
            jobs.run(self._device, lighting()[0])
        return Slot(index, clip, fetched._replace(water=None))

    def sweep(self, slot: Slot, sun: Sun | None, height_range: Pair, changed: Rect | None) -> Rect:
        """Redo shadows with no pause, as slots share scratch textures. Returns the texels done."""
        parent = next(
            (other.clip for other in self if other.clip.level == slot.clip.level + 1), None
        )
        work, redone = self.shadows.sweep(slot.clip, sun, height_range, changed, parent)
        jobs.run(self._device, work)
        return redone

    def relight(self, slot: Slot, area: Rect, sun: Sun | None, height_range: Pair) -> None:
        work, changed = self.lightmaps.update(
            self.heights, self._noise, slot.clip, area, height_range[0]
        )
        jobs.run(self._device, work)
        redone = self.sweep(slot, sun, height_range, changed)
        self.note_dirty(slot, redone)

    def relight_holes(self, samples: Rect, sun: Sun | None, height_range: Pair) -> None:
        self._cuts += 1
        for slot in reversed(list(self)):  # the coarsest first, as shadows start from those
            area = samples.coarser(2**slot.clip.level).moved(*slot.clip.offset)
            if not (area := area.overlap(slot.clip.window)).is_empty:
                self.relight(slot, area, sun, height_range)

    def note_dirty(self, slot: Slot, area: Rect) -> None:
        self.dirty.append(DirtyRegion(slot.clip.cells(area), slot.clip.level))

    def catch_up(self, slot: Slot, world: EndlessGrid) -> Rect | None:
        """Make a slot's heights `world`'s, or mark it stale. Returns the texels that changed."""
        slot.tried, changed = world, None
        if (area := edited_area(slot, world)) is not None:
            if slot.clip.level == 0 or area.is_empty or area.area <= LARGEST_EDIT:
                changed = self._edit(slot, world, area)
        elif (
            self._filter(slot, slot.shows, world)
            or self._filter(slot, slot.fetched.world, world)
            or self._filter_round_water(slot, world)
        ):
            changed = slot.clip.window
        slot.held = slot.held._replace(stale=changed is None)
        if changed is not None:
            if world.water is not slot.shows.water:
                for area in self._water_textures().follow(slot.clip, slot.shows.water, world):
                    self.note_dirty(slot, area)
            slot.shows = world
        return None if changed is None or changed.is_empty else changed

    def _edit(self, slot: Slot, world: EndlessGrid, area: Rect) -> Rect:
        (x, z), fetched = slot.clip.offset, slot.fetched
        if not area.is_empty:
            samples = world.read(area.moved(-x, -z)._replace(level=slot.clip.level))
            self._write(samples, area.left, area.top)
            low, high = slot.height_range
            slot.height_range = min(low, float(samples.min())), max(high, float(samples.max()))
            if slot.shows is fetched.world:
                fetched.samples[area.within(slot.clip.window)] = samples
                slot.grid.note_written(area.moved(-slot.clip.window.left, -slot.clip.window.top))
        if slot.shows is fetched.world:
            slot.fetched = fetched._replace(world=world, height_range=slot.height_range)
        return area

    def _filter(self, slot: Slot, start: EndlessGrid, world: EndlessGrid) -> bool:
        """Run, in fragment shaders, the filters that lead from `start` to `world`, if any do."""
        level, side = slot.clip.level, slot.fetched.window.width
        left, top = slot.clip.window[:2]
        found = world.pipeline.filters_since(start.pipeline, level)
        spoiled = slot.held.spoiled if start is slot.shows else 0
        if found is None or spoiled + found[1] > side // 4:
            return False
        passes, reach = (
            world.pipeline.filters_since(start.pipeline, level, side - 2 * found[1]) or found
        )
        if start is not slot.shows:
            self._write(slot.fetched.samples, left, top)
        if passes:
            area, inside = Rect.sized(left, top, side, side), (left + reach, top + reach)
            filters.filter_area(
                self._device, self.heights, area, passes, self.heights, inside, reach
            )
        slot.note_filtered(world, spoiled + reach)
        return True

    def _filter_round_water(self, slot: Slot, world: EndlessGrid) -> bool:
        """The same for a World with water, from whichever heights the slot has that will serve."""
        if self.water is None or world.water is not slot.shows.water:
            return False
        from ..inland import filters as sheltered

        fetched, window = slot.fetched, slot.clip.window
        starts: dict[bytes, tuple[Heights | None, int]] = {
            slot.shows.pipeline.top.key: (None, slot.held.spoiled),
            fetched.world.pipeline.top.key: (fetched.samples, 0),
        }
        if fetched.unblurred is not None:
            starts[fetched.unblurred.key] = fetched.unblurred[1:]
        if (found := sheltered.since(world.pipeline.top, starts)) is None:
            return False
        (samples, spoiled), stages = starts[found[0]], found[1]
        reach = sum(stage.reach(slot.clip.level) for stage in stages)
        if spoiled + reach > window.width // 4:
            return False
        if samples is not None:
            self._write(samples, window.left, window.top)
        elif any(stage.blur for stage in stages):
            samples = sheltered.read_back(self._device, self.heights, window)
            slot.fetched = fetched._replace(unblurred=Unblurred(found[0], samples, spoiled))
        sheltered.run(self._device, self.heights, self.water.levels, slot.clip, stages)
        slot.note_filtered(world, spoiled + reach)
        return True

    def _water_textures(self) -> "WaterTextures":
        from ..inland import filters as sheltered
        from ..inland.textures import WaterTextures

        if self.water is None:
            sheltered.program(self._device)  # so that no filter in flight compiles it
            self.water = WaterTextures(self._device, self.heights.size)
        return self.water

    def _write(self, samples: Heights, left: int, top: int) -> None:
        depth, width = samples.shape
        self.heights.write(np.ascontiguousarray(samples), (left, top, width, depth))


def edited_area(slot: Slot, world: EndlessGrid) -> Rect | None:
    """The slot's texels in which `world` may differ from what it shows, if only edits differ."""
    if (found := world.pipeline.edited_since(slot.shows.pipeline)) is None:
        return None
    if found.is_empty:
        return NOWHERE
    area = found.coarser(2**slot.clip.level)
    reach = 1 if slot.clip.level else 0  # a coarse sample stands for those around it
    return area.padded(reach).moved(*slot.clip.offset).overlap(slot.clip.window)
