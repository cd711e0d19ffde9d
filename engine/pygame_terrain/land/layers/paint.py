"""Materials painted over the palette, kept only where there are any."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from ...checks import Doubles
from ...rect import Rect
from ...tiles import Key, TileStore
from .. import materials, triangles
from ..footprints import Footprint
from ..materials import Material
from ..source import HeightSource
from ..srgb import Color
from . import runs, texels
from .paint_layout import Layout
from .runs import Runs
from .texels import FULL, PAGE, PAGE_CELLS, Texels

MAX_MATERIALS = 64
MAX_INDEX = MAX_MATERIALS + 1  # a new material may take the place of one that it covers
MAX_TEXTURED = 8
MAX_PAGES_AT_ONCE = 128 * 128  # which cover a map of 4097 x 4097
GOLDEN_RATIO = (1 + math.sqrt(5)) / 2  # the fractions of its multiples spread most evenly
NEGLIGIBLE = 1e-6  # a weight this near to 0 or to 1 counts as that


@dataclass(frozen=True, eq=False)
class Paint:
    """Pages of packed texels, laid out on a land's own cells."""

    layout: Layout
    pages: TileStore[Runs] = field(default_factory=TileStore)
    materials: Mapping[int, Material] = field(default_factory=dict)  # those in use, by index
    uses: Counter[int] = field(default_factory=Counter)  # how many pages show each index
    dabs: int = 0  # how many there have been, which decides the next one's dither

    def __bool__(self) -> bool:
        return bool(self.pages)

    def index(self, material: Material) -> int:
        """That of a material in use, or 0."""
        return next((index for index, each in self.materials.items() if each == material), 0)

    def painted(self, material: "Material | Color | None", footprint: Footprint) -> "Paint":
        """With a material laid on under a brush, or with None, with paint rubbed out."""
        index, known, dither = 0, self.materials, (0.5 + self.dabs * GOLDEN_RATIO) % 1
        if material is not None:
            material = materials.checked(material)
            index = self.index(material) or min(set(range(1, MAX_INDEX + 1)) - set(known))
            known = {**known, index: material}
        coat = runs.encoded(np.array([index | FULL << 8 if index else 0], np.uint32))
        pages: dict[Key, Runs | None] = {}
        for key in self._under(footprint, painted_only=not index):
            old, (under, weights) = self.pages.tile(*key), self.layout.weights(footprint, key)
            if weights.size == PAGE * PAGE and weights.min() > 1 - NEGLIGIBLE:
                if not (old and coat and np.array_equal(old.values, coat.values)):
                    pages[key] = coat
            elif weights.max(initial=0) > NEGLIGIBLE:
                page = expanded(old)
                before = page[under]
                if index:
                    after = texels.over(before, index, weights, dither)
                else:
                    after = texels.rubbed(before, weights, dither)
                if not np.array_equal(after, before):
                    page[under] = after
                    pages[key] = runs.encoded(texels.packed(page))
        return replace(self, dabs=self.dabs + 1).with_pages(pages, known)._within_limits()

    def with_pages(
        self, pages: Mapping[Key, Runs | None], known: Mapping[int, Material]
    ) -> "Paint":
        """With other pages in place, whose materials are among those `known`."""
        uses = self.uses.copy()
        for key, page in pages.items():
            uses.subtract(_indices(self.pages.tile(*key)))
            uses.update(_indices(page))
        in_use = {index: known[index] for index in sorted(+uses)}
        return replace(self, pages=self.pages.updated(pages), materials=in_use, uses=+uses)

    def refitted(self, land: HeightSource) -> "Paint":
        """The same marks in the same places, on the cells of other land."""
        if (layout := Layout.of(land)) == self.layout:
            return self
        keys, most = set[Key](), max(MAX_PAGES_AT_ONCE, len(self.pages))
        for key in self.pages:
            keys.update(islice(layout.keys_in(self.layout.box(key)).points(), most + 1))
            _check_area(len(keys), most)
        pages = {
            key: runs.encoded(
                texels.packed(self.resampled(layout.centres(key, 0), layout.centres(key, 1)))
            )
            for key in keys
        }
        return Paint(layout, dabs=self.dabs).with_pages(pages, self.materials)._within_limits()

    def coverage(self, x: ArrayLike, z: ArrayLike) -> Doubles:
        """How much of the palette is hidden at each place, 0 to 1."""
        xs, zs = triangles.points(x, z)
        return self.shares(xs, zs)[1].sum(axis=-1) if self else np.zeros(xs.shape)

    def shares(self, x: Doubles, z: Doubles) -> tuple[Texels, Doubles]:
        """The 8 indices in the 4 texels round each place, and their bilinear shares, 0 to 1."""
        triangles.refuse_nan(x, z)
        (i, fx), (j, fz) = (
            np.divmod(self.layout.in_texels(*axis) - 0.5, 1) for axis in ((x, 0), (z, 1))
        )
        east, south = np.array([0, 1, 0, 1]), np.array([0, 0, 1, 1])
        columns, rows = i[..., None] + east, j[..., None] + south
        found = texels.unpacked(runs.lookup(self.pages, PAGE, np.uint32, columns, rows))
        weights = np.abs((1 - east - fx[..., None]) * (1 - south - fz[..., None]))
        shares = found[..., 1::2] * weights[..., None] / FULL
        return found[..., ::2].reshape(*x.shape, 8), shares.reshape(*x.shape, 8)

    def shares_at(self, x: float, z: float) -> dict[int, float]:
        """`shares` for one place, summed for each material, in plain Python."""
        (left, top), (across, down) = self.layout.origin, self.layout.texel
        west, north, east, south, _ = self.layout.limits
        i, fx = divmod((min(max(x, west), east) - left) / across - 0.5, 1)
        j, fz = divmod((min(max(z, north), south) - top) / down - 0.5, 1)
        shares: dict[int, float] = {}
        for row, share_z in (int(j), 1 - fz), (int(j) + 1, fz):
            for column, share_x in (int(i), 1 - fx), (int(i) + 1, fx):
                if page := self.pages.tile(column // PAGE, row // PAGE):
                    texel = page.at(row % PAGE * PAGE + column % PAGE)
                    first, a, second, b = texel.to_bytes(4, "little")
                    for index, amount in (first, a), (second, b):
                        shares[index] = shares.get(index, 0) + amount * share_x * share_z / FULL
        return shares

    def resampled(self, x: Doubles, z: Doubles) -> Texels:
        """The nearest texels, [z, x, 4], to the crossings of rising `x` and `z`."""
        across, down = self.layout.by_page(x, 0), self.layout.by_page(z, 1)
        found = np.zeros((len(z), len(x)), np.uint32)
        keys = Rect(min(across), min(down), max(across) + 1, max(down) + 1)
        for (column, row), page in self.pages.within(keys):
            if column in across and row in down:
                (columns, i), (rows, j) = across[column], down[row]
                found[rows, columns] = page.expanded(PAGE).take(j, axis=0).take(i, axis=1)
        return texels.unpacked(found)

    def _under(self, footprint: Footprint, *, painted_only: bool) -> list[Key]:
        keys = list(islice(self.layout.keys_under(footprint), MAX_PAGES_AT_ONCE + 1))
        if not painted_only:
            _check_area(len(keys), MAX_PAGES_AT_ONCE)
            return keys
        if len(keys) > MAX_PAGES_AT_ONCE:
            return [key for key, _ in self.pages.within(self.layout.keys_in(footprint.bounds))]
        return [key for key in keys if key in self.pages]

    def _within_limits(self) -> "Paint":
        textured = sum(materials.pixels(each) is not None for each in self.materials.values())
        if len(self.materials) > MAX_MATERIALS or textured > MAX_TEXTURED:
            raise ValueError(
                f"paint holds up to {MAX_MATERIALS} materials at once, {MAX_TEXTURED} of them with "
                "a texture: use one of those again, or rub one out with None"
            )
        if self.pages.nbytes > runs.MAX_BYTES:
            raise ValueError(
                f"paint takes up to {runs.MAX_BYTES >> 30} GiB of memory, and this would be more: "
                "rub some out with None, or colour wide land with look.palette or look.picture"
            )
        return self


def expanded(page: Runs | None) -> Texels:
    """A new array of a page's texels, [z, x, 4]."""
    return texels.unpacked(page.expanded(PAGE) if page else np.zeros((PAGE, PAGE), np.uint32))


def _indices(page: Runs | None) -> list[int]:
    """Of the materials that a page shows."""
    if page is None:
        return []
    counts = np.bincount(texels.unpacked(page.values).reshape(-1)[::2])
    return [index for index in counts.nonzero()[0].tolist() if index]


def _check_area(pages: int, most: int) -> None:
    if pages > most:
        side = math.isqrt(most) * PAGE_CELLS
        raise ValueError(
            f"one change of paint covers up to {side:,} x {side:,} cells: use a smaller brush, or "
            "colour wide land with look.palette or look.picture"
        )
