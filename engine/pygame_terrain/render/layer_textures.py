"""The layers that lie on the heights, in textures. To add one, give it an atlas here."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import tiles
from ..gpu import programs
from ..gpu.device import Device
from ..land import materials
from ..land.landscape import Landscape
from ..land.layers import paint
from ..land.layers.holes import MAX_TILES
from ..land.layers.runs import Runs
from ..land.layers.texels import PAGE, PAGE_CELLS
from ..tiles import Key
from .drawn_land import DirtyRegion, DrawnLand
from .level_of_detail import PatchArray
from .paging import Format, PageAtlas, PageTable
from .paint import FarColors
from .view import View

# The paint nearest to the camera is kept as it is, for crisp edges. Much more is kept as plain
# colours with mipmaps, for the distance.
NEAR_PAINT = Format(channel=0, side=PAGE, columns=32, capacity=1024)
FAR_PAINT = Format(channel=1, side=PAGE_CELLS, columns=64, capacity=8192, mipmaps=5)
HOLES = Format(channel=2, side=PAGE_CELLS, columns=128, capacity=MAX_TILES, components=1)


class PageValues(NamedTuple):
    page_offset: tuple[int, int]


class _PageCounts:
    """A summed-area table, over just the part of the page table that has a page in it."""

    def __init__(self, used: NDArray[np.bool_]) -> None:
        lines = [np.asarray(used.any(axis)) for axis in (0, 1)]
        first = [int(line.argmax()) for line in lines]
        stop = [len(line) - int(line[::-1].argmax()) for line in lines]
        part = used[first[1] : stop[1], first[0] : stop[0]]
        self._first, self._size = np.array(first), np.array(part.shape[::-1])
        self._sums = np.pad(part, ((1, 0), (1, 0))).cumsum(0).cumsum(1)

    def any_within(self, corners: NDArray[np.intp]) -> NDArray[np.bool_]:
        """For rectangles of the table, given as [(start, stop), rectangle, (x, z)]."""
        (left, right), (top, bottom) = (
            (corners - self._first).clip(0, self._size).transpose(2, 0, 1)
        )
        sums = self._sums
        return np.asarray(
            sums[bottom, right] + sums[top, left] > sums[top, right] + sums[bottom, left]
        )


class LayerTextures:
    def __init__(self, device: Device) -> None:
        self._table = table = PageTable(device)
        self._near, self._far = (PageAtlas(device, table, each) for each in (NEAR_PAINT, FAR_PAINT))
        self._holes = PageAtlas(device, table, HOLES)
        self._far_colors = FarColors()
        self._always_painted = device.profile.always_painted
        self._painted: _PageCounts | None = None  # made when it is asked for, after a change
        self._define(textured=False)

    def values(self, land: DrawnLand) -> PageValues:
        (x, z), window = land.anchor_sample, self._table.window
        x, z = x // PAGE_CELLS - window.left, z // PAGE_CELLS - window.top
        # With nothing in it, the table does not follow the camera, and may be any distance away.
        return PageValues((x, z) if max(abs(x), abs(z)) < 2**30 else (0, 0))

    def update(self, landscape: Landscape, land: DrawnLand, view: View) -> list[DirtyRegion]:
        """Send what has changed, and bind the textures. Returns where the land's colours have."""
        in_use = landscape.paint or landscape.holes or self._far.slots or self._holes.slots
        repainted = self._send(landscape, land, view) if in_use else set()
        atlases = {"paint_texels": self._near, "paint_colors": self._far, "holes": self._holes}
        table = self._table.texture  # it also stands in for an atlas that has no texture yet
        programs.bind_shared(
            {"page_table": table} | {name: each.texture or table for name, each in atlases.items()}
        )
        return [DirtyRegion(tiles.square(key, PAGE_CELLS), None) for key in repainted]

    def painted(self, land: DrawnLand, patches: PatchArray, quads: int) -> NDArray[np.bool_]:
        """Which patches overlap a painted page, or come within two of their quads of one."""
        if not self._far.slots:
            return np.zeros(len(patches), bool)
        self._painted = self._painted or _PageCounts(self._table.slots[..., FAR_PAINT.channel] > 0)
        corners, quad = patches[:, :2], 1 << patches[:, 2:3]
        ends = np.array([corners - 2 * quad, corners + (quads + 2) * quad + PAGE_CELLS], np.intp)
        ends //= PAGE_CELLS
        ends += self.values(land).page_offset
        return self._painted.any_within(ends)

    def _define(self, *, textured: bool) -> None:
        self.defines = {
            "PAINTED": self._always_painted or bool(self._far.slots),
            "TEXTURED_PAINT": self._always_painted or textured,
            "HAS_HOLES": bool(self._holes.slots),
        }

    def _send(self, landscape: Landscape, land: DrawnLand, view: View) -> set[Key]:
        x, _, z = view.focus(land.focus_height(view))
        (west, north), (cell_x, cell_z) = landscape.land.origin, land.cell_size
        camera = (x - west) / cell_x / PAGE_CELLS, (z - north) / cell_z / PAGE_CELLS
        self._table.follow(camera, endless=land.endless)

        layer = landscape.paint
        self._far_colors.use(layer.materials)
        self._near.update(layer.pages, paint.expanded)
        repainted = self._far.update(layer.pages, self._far_colors.of)
        cut = self._holes.update(landscape.holes.store, _hole_texels)
        if self._table.send():
            self._painted = None

        textured = any(materials.pixels(each) is not None for each in layer.materials.values())
        self._define(textured=textured)
        table = self._table.window.scaled(PAGE_CELLS) if self._holes.slots else None
        land.follow_holes(table, [tiles.square(key, PAGE_CELLS).padded(1) for key in cut])
        return repainted


def _hole_texels(page: Runs) -> NDArray[np.uint8]:
    return page.expanded(PAGE_CELLS).view(np.uint8)
