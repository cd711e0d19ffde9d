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
from .paging import TABLE_SIDE, Format, PageAtlas, PageTable
from .paint import FarColors
from .view import View

# The paint nearest to the camera is kept as it is, for crisp edges. Much more is kept as plain
# colours with mipmaps, for the distance.
NEAR_PAINT = Format(channel=0, side=PAGE, columns=32, capacity=1024)
FAR_PAINT = Format(channel=1, side=PAGE_CELLS, columns=64, capacity=8192, mipmaps=5)
HOLES = Format(channel=2, side=PAGE_CELLS, columns=128, capacity=MAX_TILES, components=1)


class PageValues(NamedTuple):
    page_offset: tuple[int, int]


class LayerTextures:
    def __init__(self, device: Device) -> None:
        self._table = table = PageTable(device)
        self._near, self._far = (PageAtlas(device, table, each) for each in (NEAR_PAINT, FAR_PAINT))
        self._holes = PageAtlas(device, table, HOLES)
        self._far_colors = FarColors()
        # PAINTED is 1 for paint, and 2 if some has a texture.
        self._least_painted = int(device.profile.always_painted)
        self.defines = {"PAINTED": self._least_painted, "HAS_HOLES": 0}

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
        table = self._table.texture  # which stands in for an atlas that has no texture yet
        programs.bind_shared(
            {"page_table": table} | {name: each.texture or table for name, each in atlases.items()}
        )
        return [DirtyRegion(tiles.square(key, PAGE_CELLS), None) for key in repainted]

    def painted(self, land: DrawnLand, patches: PatchArray) -> NDArray[np.bool_]:
        """Which patches start on a painted page."""
        at = patches[:, :2] // PAGE_CELLS + self.values(land).page_offset
        x, z = at.clip(0, TABLE_SIDE - 1).T
        return np.asarray(self._table.slots[z, x, FAR_PAINT.channel] > 0)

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
        self._table.send()

        textured = any(materials.pixels(each) is not None for each in layer.materials.values())
        self.defines = {
            "PAINTED": 1 + textured if self._far.slots else self._least_painted,
            "HAS_HOLES": bool(self._holes.slots),
        }
        table = self._table.window.scaled(PAGE_CELLS) if self._holes.slots else None
        land.follow_holes(table, [tiles.square(key, PAGE_CELLS).padded(1) for key in cut])
        return repainted


def _hole_texels(page: Runs) -> NDArray[np.uint8]:
    return page.expanded(PAGE_CELLS).view(np.uint8)
