"""A map on the GPU: one layer, which holds all of it."""

import math
from collections.abc import Iterator

import moderngl

from ..checks import Pair
from ..gpu.device import Device
from ..gpu.heights import HeightTexture
from ..land.grid import Grid
from ..rect import NOWHERE, Rect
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
MAX_STALE_AREAS = 8  # more than these are lit as the one rectangle round them all


class DrawnMap(DrawnLand):
    endless = False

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
        self.replaced()

    @property
    def ground(self) -> Grid:
        return self.source.grid

    @property
    def reference(self) -> Grid:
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

    def replaced(self) -> None:
        """Note that all the heights have changed, and perhaps the cells' size."""
        grid, self.edition = self.ground, object()
        self._layer = Layer(0, Rect(0, 0, *grid.size), (0, 0), grid.cell_size)
        self._stale = [self._layer.window]

    def touch(self, area: Rect) -> None:
        """Note that these heights have changed. Their lighting is redone when it is next needed."""
        stale = [*self._stale, area]
        hull = NOWHERE.union(*stale)
        apart = len(stale) <= MAX_STALE_AREAS and sum(each.area for each in stale) < hull.area
        self._stale = stale if apart else [hull]

    def take_relit(self) -> list[Relit]:
        relit, self._relit = self._relit, []
        return relit

    def quadtree(self, quads: int) -> Quadtree:
        return Quadtree.of_map(self.ground, quads, self.floor)

    def prepare(self, view: View | None, sun: Sun | None) -> Iterator[bool]:
        return (False for _ in pacing.paced(self._device, self._lighting(sun)))

    def update(self, view: View, sun: Sun | None) -> None:
        pacing.run(self._device, self._lighting(sun))

    def _lighting(self, sun: Sun | None) -> Work:
        """All that is out of date."""
        layer, height_range = self._layer, self.height_range
        changes: list[Rect | None] = []
        for area in self._stale:
            work, occluders = self.lightmaps.update(self.heights, self._noise, layer, area)
            yield from work
            changes.append(occluders)
        if not self.shadows.suit(layer, sun, height_range):
            changes = [None]
        for changed in changes:
            work, redone = self.shadows.sweep(layer, sun, height_range, changed)
            yield from work
            self._relit.append(Relit(redone, 0))
        self._stale = []
