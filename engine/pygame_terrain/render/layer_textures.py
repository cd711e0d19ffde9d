"""The layers that lie on the heights, in textures. To add one, give it an atlas here."""

from typing import NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray

from .. import tiles
from ..gpu.device import Device
from ..land import materials
from ..land.landscape import Landscape
from ..land.layers import paint
from ..land.layers.texels import PAGE, PAGE_CELLS
from .drawn_land import DrawnLand, Relit
from .level_of_detail import PatchArray
from .paging import TABLE_SIDE, Format, PageAtlas, PageTable
from .paint import FarColors
from .view import View

# The paint nearest to the camera is kept as it is, for crisp edges. Much more is kept as plain
# colours with mipmaps, for the distance.
NEAR_PAINT = Format(channel=0, side=PAGE, columns=32, capacity=1024)
FAR_PAINT = Format(channel=1, side=PAGE_CELLS, columns=64, capacity=8192, mipmaps=5)


class PageValues(NamedTuple):
    page_offset: tuple[int, int]


class LayerTextures:
    def __init__(self, device: Device) -> None:
        self._table = table = PageTable(device)
        self._near, self._far = (PageAtlas(device, table, each) for each in (NEAR_PAINT, FAR_PAINT))
        self._far_colors = FarColors()
        # PAINTED is 1 for paint, and 2 if some has a texture. A GPU hardly feels the first, and is
        # spared a compile in the middle of the game.
        self._least_painted = int(device.hardware)
        self.defines = {"PAINTED": self._least_painted}

    @property
    def textures(self) -> dict[str, moderngl.Texture]:
        atlases = {"paint_texels": self._near, "paint_colors": self._far}
        table = self._table.texture  # which stands in for an atlas that has no texture yet
        return {"page_table": table} | {name: a.texture or table for name, a in atlases.items()}

    def values(self, land: DrawnLand) -> PageValues:
        (x, z), window = land.anchor_sample, self._table.window
        x, z = x // PAGE_CELLS - window.left, z // PAGE_CELLS - window.top
        # With nothing in it, the table does not follow the camera, and may be any distance away.
        return PageValues((x, z) if max(abs(x), abs(z)) < 2**30 else (0, 0))

    def update(self, landscape: Landscape, land: DrawnLand, view: View) -> list[Relit]:
        """Send what has changed, and say where the land's colours have."""
        layer = landscape.paint
        if not (layer or self._far.slots):
            return []
        x, _, z = view.focus(land.focus_height(view))
        (west, north), (cell_x, cell_z) = landscape.land.origin, land.cell_size
        camera = (x - west) / cell_x / PAGE_CELLS, (z - north) / cell_z / PAGE_CELLS
        self._table.follow(camera, endless=land.endless)
        self._far_colors.use(layer.materials)
        self._near.update(layer.pages, paint.expanded)
        changed = self._far.update(layer.pages, self._far_colors.of)
        self._table.send()
        textured = any(materials.pixels(each) is not None for each in layer.materials.values())
        self.defines = {"PAINTED": 1 + textured if self._far.slots else self._least_painted}
        return [Relit(tiles.square(key, PAGE_CELLS), None) for key in changed]

    def painted(self, land: DrawnLand, patches: PatchArray) -> NDArray[np.bool_]:
        """Which patches start on a painted page."""
        at = patches[:, :2] // PAGE_CELLS + self.values(land).page_offset
        x, z = at.clip(0, TABLE_SIDE - 1).T
        return np.asarray(self._table.slots[z, x, FAR_PAINT.channel] > 0)
