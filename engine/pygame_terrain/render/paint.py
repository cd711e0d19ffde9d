"""The materials of the paint, as shaders/land/painted_cover.glsl takes them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..land import materials, srgb
from ..land.layers import paint as paints
from ..land.layers.paint import MAX_INDEX, Paint
from ..land.layers.runs import Runs
from ..land.layers.texels import PAGE_CELLS, TEXELS_PER_CELL
from ..land.materials import Material
from . import grain


class PaintValues(NamedTuple):
    paint_tints: tuple[float, ...]
    paint_styles: tuple[float, ...]


class PaintStyles:
    """For the paint close by."""

    _made_for: object = None

    def values(self, paint: Paint, textured: Sequence[Material]) -> PaintValues:
        """`textured` are the materials in the texture array, in its order."""
        if self._made_for != (paint.materials, textured):
            tints, styles = np.zeros((2, MAX_INDEX + 1, 4))
            for index, material in paint.materials.items():
                place = -1 if materials.pixels(material) is None else textured.index(material)
                tints[index] = *srgb.linear(material.color), material.mottle
                styles[index, :3] = material.strata, place, grain.kind(material)
            self._values = PaintValues(*(tuple(a[1:].ravel().tolist()) for a in (tints, styles)))
            self._made_for = paint.materials, textured
        return self._values


class FarColors:
    """For the paint far off: the square root of each cell's colour, times its coverage."""

    _materials: Mapping[int, Material] | None = None

    def use(self, in_use: Mapping[int, Material]) -> None:
        if in_use != self._materials:
            self._roots = np.zeros((MAX_INDEX + 1, 4), np.float32)
            for index, material in in_use.items():
                pixels, color = materials.pixels(material), srgb.linear(materials.average(material))
                opacity = 1 if pixels is None else pixels[..., 3].mean() / 255
                self._roots[index] = np.append(np.sqrt(color), 1) * opacity
            self._materials = in_use

    def of(self, page: Runs) -> NDArray[np.uint8]:
        """A page as `far_paint` reads it."""
        texels = paints.expanded(page)
        mixed = sum(self._roots.take(texels[..., i], 0) * texels[..., i + 1, None] for i in (0, 2))
        cells = np.reshape(mixed, (PAGE_CELLS, TEXELS_PER_CELL, -1)).sum(axis=1)
        cells = cells.reshape(PAGE_CELLS, PAGE_CELLS, TEXELS_PER_CELL, 4).sum(axis=2)
        return np.asarray(np.rint(cells / TEXELS_PER_CELL**2), np.uint8)
