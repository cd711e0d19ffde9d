"""Materials painted over the palette, kept only where there are any."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import islice, product, takewhile

import numpy as np
from numpy.typing import ArrayLike

from ...checks import Bounds, Doubles
from ...steps import brush as brushes
from ...steps.brush import Brush
from .. import materials, triangles
from ..endless_grid import Land, groups
from ..materials import Material
from ..srgb import Color
from ..zoning import HeldScale
from . import pages
from .layout import Key, Layout
from .pages import FULL, PAGE, PAGE_CELLS, Page, Texels

MAX_MATERIALS = 64
MAX_TEXTURED = 8
MAX_PAGES = 128 * 128  # 1 GiB, which covers a map of 4097 x 4097


@dataclass
class PaintEdit:
    """Pages to put in place, with None for one to remove."""

    pages: dict[Key, Page | None]
    bounds: Bounds

    def __bool__(self) -> bool:
        return bool(self.pages)

    @property
    def nbytes(self) -> int:
        overhead = 256  # Python's own objects
        distinct = {id(page.texels) for page in self.pages.values() if page}
        return overhead * len(self.pages) + 4 * PAGE**2 * len(distinct)

    def merge(self, later: "PaintEdit") -> None:
        """Make this reverse take back a later change too. Only each page's oldest state matters."""
        for key, page in later.pages.items():
            self.pages.setdefault(key, page)
        west, north, east, south = zip(self.bounds, later.bounds, strict=True)
        self.bounds = min(west), min(north), max(east), max(south)


class Paint:
    """Sparse pages, laid out on a land's own cells."""

    def __init__(self, land: Land) -> None:
        self.cell_size, self.origin = land.cell_size, land.origin
        self.layout = Layout.of(land)
        self.pages: dict[Key, Page] = {}
        self.materials: dict[int, Material] = {}  # those in use, by index; replaced, never changed
        self.version = 0
        self.planting = HeldScale()  # here, since it too lasts as long as the land, and is saved
        self._uses = Counter[Material]()  # how many pages show each
        self._changed: dict[Key, int] = {}  # in which version, oldest first

    def __bool__(self) -> bool:
        return bool(self.pages)

    def index(self, material: Material) -> int:
        """That of a material in use, or 0."""
        return next((index for index, each in self.materials.items() if each == material), 0)

    def changed_since(self, version: int) -> list[Key]:
        """The pages that have been added, changed or removed."""
        return list(takewhile(lambda key: self._changed[key] > version, reversed(self._changed)))

    def stroke(self, material: "Material | Color | None", brush: Brush) -> PaintEdit:
        """The edit that paints under a brush, or rubs out with None. Nothing changes yet."""
        brush, index, known = self.layout.antialiased(brushes.checked(brush)), 0, self.materials
        if material is not None:
            material = materials.checked(material)
            index = self.index(material) or _unused(known)
            known = {**known, index: material}
        coat = Page.of(np.full((PAGE, PAGE, 4), (index, FULL, 0, 0), np.uint8), known)
        edit = PaintEdit({}, brush._bounds)
        for key in self._under(brush, painted_only=material is None):
            old, (rows, columns, weights) = self.pages.get(key), self.layout.weights(brush, key)
            if weights.size == PAGE * PAGE and weights.min() == FULL:
                if not (old and coat and np.array_equal(old.texels, coat.texels)):
                    edit.pages[key] = coat  # one array serves every page that is wholly covered
            elif weights.any():
                texels = old.texels.copy() if old else pages.bare()
                before = texels[rows, columns]
                after = (
                    pages.over(before, index, weights) if index else pages.rubbed(before, weights)
                )
                if not np.array_equal(after, before):
                    texels[rows, columns] = after
                    edit.pages[key] = Page.of(texels, known)
        self._uses_after(edit)
        return edit

    def swap(self, edit: PaintEdit) -> PaintEdit:
        """Make an edit, and return the one that takes it back."""
        self._uses = self._uses_after(edit)
        indices = {each: index for index, each in self.materials.items() if each in self._uses}
        for material in self._uses:
            if material not in indices:
                indices[material] = _unused(indices.values())
        if (in_use := {index: each for each, index in indices.items()}) != self.materials:
            self.materials = in_use
        reverse = PaintEdit({key: self.pages.pop(key, None) for key in edit.pages}, edit.bounds)
        self.version += 1
        distinct = {id(page): page for page in edit.pages.values() if page}
        renumbered = {identity: page.renumbered(indices) for identity, page in distinct.items()}
        for key, page in edit.pages.items():
            if page:
                self.pages[key] = renumbered[id(page)]
            self._changed.pop(key, None)
            self._changed[key] = self.version
        return reverse

    def fill(self, found: Mapping[Key, Page | None]) -> None:
        """Take pages from elsewhere, with no way back."""
        self.swap(PaintEdit(dict(found), self.layout.limits))

    def coverage(self, x: ArrayLike, z: ArrayLike) -> Doubles:
        """How much of the palette is hidden at each place, 0 to 1."""
        xs, zs = triangles.points(x, z)
        return self.shares(xs, zs)[1].sum(axis=-1) if self else np.zeros(xs.shape)

    def shares(self, x: Doubles, z: Doubles) -> tuple[Texels, Doubles]:
        """The 8 indices in the 4 texels round each place, and their bilinear shares, 0 to 1."""
        (i, fx), (j, fz) = (
            np.divmod(self.layout.in_texels(*axis) - 0.5, 1) for axis in ((x, 0), (z, 1))
        )
        east, south = np.array([0, 1, 0, 1]), np.array([0, 0, 1, 1])
        texels = self._texels(i[..., None] + east, j[..., None] + south)
        weights = np.abs((1 - east - fx[..., None]) * (1 - south - fz[..., None]))
        shares = texels[..., 1::2] * weights[..., None] / FULL
        return texels[..., ::2].reshape(*x.shape, 8), shares.reshape(*x.shape, 8)

    def shares_at(self, x: float, z: float) -> dict[int, float]:
        """`shares` for one place, summed for each material, in plain Python."""
        (left, top), (across, down) = self.layout.origin, self.layout.texel
        west, north, east, south = self.layout.limits
        i, fx = divmod((min(max(x, west), east) - left) / across - 0.5, 1)
        j, fz = divmod((min(max(z, north), south) - top) / down - 0.5, 1)
        shares: dict[int, float] = {}
        for row, share_z in (int(j), 1 - fz), (int(j) + 1, fz):
            for column, share_x in (int(i), 1 - fx), (int(i) + 1, fx):
                if page := self.pages.get((column // PAGE, row // PAGE)):
                    first, a, second, b = page.texels[row % PAGE, column % PAGE].tolist()
                    for index, amount in (first, a), (second, b):
                        shares[index] = shares.get(index, 0) + amount * share_x * share_z / FULL
        return shares

    def resampled(self, x: Doubles, z: Doubles) -> Texels:
        """The nearest texels, [z, x, 4], to the crossings of rising `x` and `z`."""
        across, down = self.layout.by_page(x, 0), self.layout.by_page(z, 1)
        texels = np.zeros((len(z), len(x), 4), np.uint8)
        few = len(across) * len(down) < len(self.pages)
        for column, row in product(across, down) if few else self.pages:
            if column in across and row in down and (page := self.pages.get((column, row))):
                (columns, i), (rows, j) = across[column], down[row]
                texels[rows, columns] = page.texels.take(j, axis=0).take(i, axis=1)
        return texels

    def refitted(self, land: Land) -> "Paint":
        """The same marks in the same places, on the lattice of other land."""
        if Layout.of(land) == self.layout:
            return self
        paint, keys = Paint(land), set[Key]()
        for key in self.pages:
            keys.update(paint.layout.keys_in(self.layout.box(key)))
            _check_pages(len(keys))
        centres = paint.layout.centres
        texels = ((key, self.resampled(centres(key, 0), centres(key, 1))) for key in keys)
        paint.fill({key: Page.of(each, self.materials) for key, each in texels})
        return paint

    def _texels(self, i: Doubles, j: Doubles) -> Texels:
        if np.isnan(i).any() or np.isnan(j).any():
            raise ValueError("x and z must be numbers, not NaN")
        whole = np.broadcast_arrays(i.astype(np.int64), j.astype(np.int64))
        (columns, x), (rows, z) = (np.divmod(at.reshape(-1), PAGE) for at in whole)
        texels = np.zeros((len(x), 4), np.uint8)
        for row, column, which in groups(rows, columns):
            if page := self.pages.get((column, row)):
                texels[which] = page.texels[z[which], x[which]]
        return texels.reshape(*whole[0].shape, 4)

    def _under(self, brush: Brush, *, painted_only: bool) -> list[Key]:
        keys = list(islice(self.layout.keys_under(brush), MAX_PAGES + 1))
        if painted_only:
            return (
                [key for key in keys if key in self.pages]
                if len(keys) <= MAX_PAGES
                else [*self.pages]
            )
        _check_pages(len(keys))
        return keys

    def _uses_after(self, edit: PaintEdit) -> Counter[Material]:
        """How many pages would show each material. Refuses an edit that goes past a limit."""
        uses, count = self._uses.copy(), len(self.pages)
        for key, page in edit.pages.items():
            if old := self.pages.get(key):
                uses.subtract(old.materials.values())
            if page:
                uses.update(page.materials.values())
            count += bool(page) - bool(old)
        uses = +uses
        _check_pages(count)
        if len(uses) > MAX_MATERIALS or sum(m._pixels is not None for m in uses) > MAX_TEXTURED:
            raise ValueError(
                f"paint holds up to {MAX_MATERIALS} materials at once, {MAX_TEXTURED} of them with "
                "a texture: use one of those again, or rub one out with None"
            )
        return uses


def _unused(indices: Iterable[int]) -> int:
    return min(set(range(1, MAX_MATERIALS + 2)).difference(indices))


def _check_pages(count: int) -> None:
    if count > MAX_PAGES:
        side = math.isqrt(MAX_PAGES) * PAGE_CELLS
        raise ValueError(
            f"paint covers up to {side:,} x {side:,} cells in all: use a smaller brush, or colour "
            "wide land with look.palette or look.picture"
        )
