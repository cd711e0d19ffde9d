"""A map on the GPU: one clip level, which holds all of it."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import moderngl

from ..checks import Pair
from ..gpu.device import Device
from ..gpu.heights import HeightTexture
from ..land.grid import Grid
from ..land.worlds.endless_grid import Land
from ..rect import Rect
from . import jobs
from .clip_levels import ClipLevel, Sun
from .drawn_land import DirtyRegion, DrawnLand
from .jobs import Work
from .level_of_detail import Quadtree
from .lightmaps import Lightmaps
from .quality import Quality
from .shadows import Shadows
from .view import View

if TYPE_CHECKING:
    from ..water.layer import Water

MIPMAPS = 6
UPLOAD_SECONDS = 0.0005  # spent at a stretch on sending a regenerated map


class DrawnMap(DrawnLand):
    endless = False
    source: HeightTexture

    def __init__(
        self, device: Device, quality: Quality, noise: moderngl.Texture, source: HeightTexture
    ) -> None:
        self._device, self.source, self._noise = device, source, noise
        self._dirty: list[DirtyRegion] = []
        self._water_sent: Water | None = None
        width, depth = size = source.grid.size
        stride = 1 << max(0, math.ceil(math.log2((max(size) - 1) / quality.shadow_cells)))
        with device.all_or_none():
            cells = width - 1, depth - 1
            self.lightmaps = Lightmaps(device, size, stride, MIPMAPS, cells, endless=False)
            self.shadows = Shadows(device, self.lightmaps, size)
        self._begin()

    @property
    def ground(self) -> Grid:
        return self.source.grid

    @property
    def heights(self) -> moderngl.Texture:
        return self.source.texture

    @property
    def height_range(self) -> Pair:
        return self.source.grid.height_range

    @property
    def width(self) -> float:
        return max(self.source.grid.extent)

    def follow(self, land: Land) -> bool:
        if not isinstance(land, Grid) or land.size != self.source.grid.size:
            return False
        self.source.grid = land
        self.source.upload()
        if land is not self._grid:
            self._begin()
        return True

    def known_heights(self) -> list[Grid]:
        return [] if self.ground.pending else [self.ground]

    def take_dirty(self) -> list[DirtyRegion]:
        dirty, self._dirty = self._dirty, []
        return dirty

    def quadtree(self, quads: int) -> Quadtree:
        tree = Quadtree.of_map(self.ground, quads, self.floor)
        return tree._replace(pyramid=self.water.flooded(self.ground)) if self.water else tree

    def prepare(self, view: View | None, sun: Sun | None) -> Iterator[bool]:
        while not self.source.upload(UPLOAD_SECONDS):
            yield False
        for _ in self._send_water():
            yield False
        for _ in jobs.in_pieces(self._device, self._lighting(sun)):
            yield False

    def update(self, view: View, sun: Sun | None) -> bool:
        self.source.catch_up()
        for _ in self._send_water():
            pass
        jobs.run(self._device, self._lighting(sun))
        return True

    def _begin(self) -> None:
        """Start on a new grid, all of whose lighting has yet to be worked out."""
        grid, self.edition = self.source.grid, object()
        self._clip = ClipLevel(0, grid.samples, (0, 0), grid.cell_size)
        self._lit: int | None = None  # the version of the grid that the lighting suits
        self._grid = grid

    def _send_water(self) -> Iterator[None]:
        """All that has changed, a piece at a time."""
        grid, water = self.ground, self.ground.water
        if water is self._water_sent:
            return
        from .inland.textures import WaterTextures

        self.water = self.water or WaterTextures(self._device, grid.size)
        for area in self.water.follow(self._clip, self._water_sent, grid):
            self._dirty.append(DirtyRegion(area, 0))
            yield
        self._water_sent = water
        if water is None:
            self.water.release()
            self.water = None

    def _lighting(self, sun: Sun | None) -> Work:
        """All that is out of date."""
        clip, height_range = self._clip, self.height_range
        changes: list[Rect | None] = []
        version, grid = self.source.version, self._grid
        cut = [part for each in self._cut if not (part := each.overlap(clip.window)).is_empty]
        for area in [clip.window] if self._lit is None else grid.written_since(self._lit) + cut:
            work, occluders = self.lightmaps.update(
                self.heights, self._noise, clip, area, height_range[0]
            )
            yield from work
            changes.append(occluders)
        if not self.shadows.suit(clip, sun, height_range):
            changes = [None]
        for changed in changes:
            work, redone = self.shadows.sweep(clip, sun, height_range, changed)
            yield from work
            self._dirty.append(DirtyRegion(redone, 0))
        self._lit, self._cut = version, ()
