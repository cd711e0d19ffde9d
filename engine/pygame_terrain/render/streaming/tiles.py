"""A World's layers on the GPU: a tile of the textures for each level, and one to fill meanwhile."""

import math
from collections.abc import Generator, Iterator
from functools import partial

import moderngl
import numpy as np

from ...checks import Heights, Pair
from ...gpu import filters
from ...gpu.device import Device
from ...land.grid import Grid
from ...land.triangles import heights_at
from ...land.worlds.endless_grid import EndlessGrid
from ...rect import NOWHERE, Rect
from .. import pacing
from ..drawn_land import Relit
from ..layers import Layer, Sun
from ..lightmaps import Lightmaps
from ..shadows import Shadows
from ..view import View
from .fetching import Fetched
from .windows import Held, Levels

COLUMNS = 4
MARCH_STEPS = 32
MIPMAPS, SHADOW_STRIDE = 3, 2
UPLOAD = 1 << 18  # samples sent at a time
LARGEST_EDIT = 256**2  # samples of a coarse level; a larger one is fetched in the background


class Tile:
    def __init__(self, slot: int, layer: Layer, fetched: Fetched) -> None:
        self.slot, self.layer, self.fetched = slot, layer, fetched
        self.shows = fetched.world  # filters and edits change it, where it lies
        self.height_range = fetched.height_range
        self.held = Held(fetched.window, spoiled=0, stale=False)
        self.tried: EndlessGrid | None = (
            None  # the last World that it was brought up to, if it could be
        )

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
        ends = np.array([view.focus(high), view.focus(low)])[:, ::2] / self.layer.spacing
        start, stop = ends - (window.left, window.top)
        ray = np.linspace(start, stop, MARCH_STEPS).clip(0, window.width - 1)
        grid = Grid(self.fetched.samples, (1.0, 1.0), (0.0, 0.0))
        below = np.maximum.accumulate(heights_at(grid, ray[:, 0], ray[:, 1]) - heights)
        return float(np.interp(0, below, heights))


class Tiles:
    def __init__(self, device: Device, noise: moderngl.Texture, levels: Levels, span: int) -> None:
        self._device, self._noise, self._side = device, noise, levels.side
        self._slots, side = levels.top + 2, levels.side
        size = side * min(self._slots, COLUMNS), side * math.ceil(self._slots / COLUMNS)
        device.check_size(size, "a World's layers at this quality")
        with device.all_or_none():
            self.heights = device.texture(size, 1, "f4")
            # Less one, as a window is: every second texel then includes the last.
            self.lightmaps = Lightmaps(
                device,
                (size[0] - 1, size[1] - 1),
                SHADOW_STRIDE,
                MIPMAPS,
                (span, span),
                endless=True,
            )
            self.shadows = Shadows(device, self.lightmaps, (side - 1, side - 1))
        self.by_level: list[Tile | None] = [None] * (levels.top + 1)
        self.relit: list[Relit] = []
        self._cuts = 0  # counts the changes of holes

    def __iter__(self) -> Iterator[Tile]:
        """The finest first."""
        return filter(None, self.by_level)

    def fill(self, fetched: Fetched) -> Generator[None, None, Tile]:
        """Send and light a window, in pieces, in the tile that is spare."""
        slot = min(set(range(self._slots)) - {tile.slot for tile in self})
        (first_x, first_z, _, _, level), side = fetched.window, fetched.window.width
        row, column = divmod(slot, COLUMNS)
        window = Rect(0, 0, side, side).moved(column * self._side, row * self._side)
        layer = Layer(level, window, (first_x, first_z), fetched.world.cell_size)
        for left, top, _, bottom, _ in window.bands(UPLOAD):
            self._write(fetched.samples[top - window[1] : bottom - window[1]], left, top)
            yield
        lighting = partial(
            self.lightmaps.update, self.heights, self._noise, layer, window, fetched.height_range[0]
        )
        holes = self.lightmaps.holes, self._cuts
        yield from pacing.paced(self._device, lighting()[0])
        if holes != (self.lightmaps.holes, self._cuts):  # they changed during one of the pauses
            pacing.run(self._device, lighting()[0])
        return Tile(slot, layer, fetched)

    def sweep(self, tile: Tile, sun: Sun | None, height_range: Pair, changed: Rect | None) -> Rect:
        """All at once, since the tiles share the sweep's textures. Returns the texels redone."""
        parent = next(
            (other.layer for other in self if other.layer.level == tile.layer.level + 1), None
        )
        work, redone = self.shadows.sweep(tile.layer, sun, height_range, changed, parent)
        pacing.run(self._device, work)
        return redone

    def relight(self, tile: Tile, area: Rect, sun: Sun | None, height_range: Pair) -> None:
        work, changed = self.lightmaps.update(
            self.heights, self._noise, tile.layer, area, height_range[0]
        )
        pacing.run(self._device, work)
        redone = self.sweep(tile, sun, height_range, changed)
        self.note_relit(tile, redone)

    def relight_holes(self, samples: Rect, sun: Sun | None, height_range: Pair) -> None:
        self._cuts += 1
        for tile in reversed(list(self)):  # the coarsest first, as shadows start from those
            area = samples.coarser(2**tile.layer.level).moved(*tile.layer.offset)
            if not (area := area.overlap(tile.layer.window)).is_empty:
                self.relight(tile, area, sun, height_range)

    def note_relit(self, tile: Tile, area: Rect) -> None:
        self.relit.append(Relit(tile.layer.cells(area), tile.layer.level))

    def catch_up(self, tile: Tile, world: EndlessGrid) -> Rect | None:
        """Make a tile's heights `world`'s, or mark it stale. Returns the texels that changed."""
        tile.tried, changed = world, None
        if (area := edited_area(tile, world)) is not None:
            if tile.layer.level == 0 or area.is_empty or area.area <= LARGEST_EDIT:
                changed = self._edit(tile, world, area)
        elif self._filter(tile, tile.shows, world) or self._filter(tile, tile.fetched.world, world):
            changed = tile.layer.window
        tile.held = tile.held._replace(stale=changed is None)
        if changed is not None:
            tile.shows = world
        return None if changed is None or changed.is_empty else changed

    def _edit(self, tile: Tile, world: EndlessGrid, area: Rect) -> Rect:
        (x, z), fetched = tile.layer.offset, tile.fetched
        if not area.is_empty:
            samples = world.read(area.moved(-x, -z)._replace(level=tile.layer.level))
            self._write(samples, area.left, area.top)
            low, high = tile.height_range
            tile.height_range = min(low, float(samples.min())), max(high, float(samples.max()))
            if tile.shows is fetched.world:
                fetched.samples[area.within(tile.layer.window)] = samples
        if tile.shows is fetched.world:
            tile.fetched = fetched._replace(world=world, height_range=tile.height_range)
        return area

    def _filter(self, tile: Tile, start: EndlessGrid, world: EndlessGrid) -> bool:
        """Run, in fragment shaders, the filters that lead from `start` to `world`, if any do."""
        level, side = tile.layer.level, tile.fetched.window.width
        left, top = tile.layer.window[:2]
        found = world.pipeline.filters_since(start.pipeline, level)
        spoiled = tile.held.spoiled if start is tile.shows else 0
        if found is None or spoiled + found[1] > side // 4:
            return False
        passes, reach = (
            world.pipeline.filters_since(start.pipeline, level, side - 2 * found[1]) or found
        )
        if start is not tile.shows:
            self._write(tile.fetched.samples, left, top)
        if passes:
            area, inside = Rect.sized(left, top, side, side), (left + reach, top + reach)
            filters.filter_area(
                self._device, self.heights, area, passes, self.heights, inside, reach
            )
        # A filter may sharpen. Reading the result back would stall, so the reference area tells.
        low, high = tile.fetched.height_range
        was, now = tile.fetched.world.height_range, world.height_range
        tile.height_range = low + 2 * min(now[0] - was[0], 0), high + 2 * max(now[1] - was[1], 0)
        tile.held = tile.held._replace(spoiled=spoiled + reach)
        return True

    def _write(self, samples: Heights, left: int, top: int) -> None:
        depth, width = samples.shape
        self.heights.write(np.ascontiguousarray(samples), (left, top, width, depth))


def edited_area(tile: Tile, world: EndlessGrid) -> Rect | None:
    """The tile's texels in which `world` may differ from what it shows, if only edits differ."""
    if (found := world.pipeline.edited_since(tile.shows.pipeline)) is None:
        return None
    if found.is_empty:
        return NOWHERE
    area = found.coarser(2**tile.layer.level)
    reach = 1 if tile.layer.level else 0  # a coarse sample stands for those around it
    return area.padded(reach).moved(*tile.layer.offset).overlap(tile.layer.window)
