"""A map on the GPU: one layer, which holds all of it."""

import math
from collections.abc import Iterator

import moderngl

from ..checks import Pair
from ..gpu.device import Device
from ..gpu.heights import HeightTexture
from ..land.grid import Grid
from ..land.worlds.endless_grid import Land
from ..rect import Rect
from . import pacing
from .drawn_land import DrawnLand, Relit
from .layers import Layer, Sun
from .level_of_detail import Quadtree
from .lightmaps import Lightmaps
from .pacing import Work
from .quality import Quality
from .shadows import Shadows
from .view import View

MIPMAPS = 6
UPLOAD_SECONDS = 0.0005  # between two pauses, while a regenerated map is sent


class DrawnMap(DrawnLand):
    endless = False
    source: HeightTexture

    def __init__(
        self, device: Device, quality: Quality, noise: moderngl.Texture, source: HeightTexture
    ) -> None:
        self._device, self.source, self._noise = device, source, noise
        self._relit: list[Relit] = []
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

    def take_relit(self) -> list[Relit]:
        relit, self._relit = self._relit, []
        return relit

    def quadtree(self, quads: int) -> Quadtree:
        return Quadtree.of_map(self.ground, quads, self.floor)

    def prepare(self, view: View | None, sun: Sun | None) -> Iterator[bool]:
        while not self.source.upload(UPLOAD_SECONDS):
            yield False
        for _ in pacing.paced(self._device, self._lighting(sun)):
            yield False

    def update(self, view: View, sun: Sun | None) -> None:
        self.source.catch_up()
        pacing.run(self._device, self._lighting(sun))

    def _begin(self) -> None:
        """Take it that all the heights are new, and perhaps the cells' size too."""
        grid, self.edition = self.source.grid, object()
        self._layer = Layer(0, grid.samples, (0, 0), grid.cell_size)
        self._lit: int | None = None  # the version of the grid that the lighting suits
        self._grid = grid

    def _lighting(self, sun: Sun | None) -> Work:
        """All that is out of date."""
        layer, height_range = self._layer, self.height_range
        changes: list[Rect | None] = []
        version, grid = self.source.version, self._grid
        cut = [part for each in self._cut if not (part := each.overlap(layer.window)).is_empty]
        for area in [layer.window] if self._lit is None else grid.written_since(self._lit) + cut:
            work, occluders = self.lightmaps.update(
                self.heights, self._noise, layer, area, height_range[0]
            )
            yield from work
            changes.append(occluders)
        if not self.shadows.suit(layer, sun, height_range):
            changes = [None]
        for changed in changes:
            work, redone = self.shadows.sweep(layer, sun, height_range, changed)
            yield from work
            self._relit.append(Relit(redone, 0))
        self._lit, self._cut = version, ()
