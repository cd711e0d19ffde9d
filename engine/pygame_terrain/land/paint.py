"""Materials painted over the palette, kept only where there are any."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice, takewhile
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import Doubles
from ..steps import brush as brushes
from ..steps.brush import Bounds, Brush
from . import pages, triangles
from .endless_grid import EndlessGrid, Land, groups
from .materials import Color, Material
from .pages import FULL, PAGE, PAGE_CELLS, TEXELS_PER_CELL, Page, Texels

MAX_MATERIALS = 64
MAX_TEXTURED = 8
MAX_PAGES = 128 * 128  # 1 GiB, which covers a map of 4097 x 4097
EDGE = 2  # texels across the hardest edge: interpolated, their contour is smooth and true

Key: TypeAlias = tuple[int, int]  # a page's column and row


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
        return sum(overhead + (page.texels.nbytes if page else 0) for page in self.pages.values())

    def merge(self, later: "PaintEdit") -> None:
        """Make this reverse take back a later change too. Only each page's oldest state matters."""
        for key, page in later.pages.items():
            self.pages.setdefault(key, page)
        west, north, east, south = zip(self.bounds, later.bounds, strict=True)
        self.bounds = min(west), min(north), max(east), max(south)


class Paint:
    """Sparse pages on a land's own lattice.

    Texel (i, j), counted across all pages, is centred at
    `origin + ((i, j) + 0.5) * cell_size / TEXELS_PER_CELL`.
    """

    def __init__(self, land: Land) -> None:
        self.cell_size, self.origin = land.cell_size, land.origin
        self.pages: dict[Key, Page] = {}
        self.materials: dict[int, Material] = {}  # those in use, by index; replaced, never changed
        self.version = 0
        self._texel = self.cell_size[0] / TEXELS_PER_CELL, self.cell_size[1] / TEXELS_PER_CELL
        self._side = self.cell_size[0] * PAGE_CELLS, self.cell_size[1] * PAGE_CELLS
        self._limits = _limits(land)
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
        brush, index, known = self._antialiased(brushes.checked(brush)), 0, self.materials
        if material is not None:
            material = material if isinstance(material, Material) else Material(material)
            index = self.index(material) or _unused(known)
            known = {**known, index: material}
        coat = Page.of(np.full((PAGE, PAGE, 4), (index, FULL, 0, 0), np.uint8), known)
        edit = PaintEdit({}, brush._bounds)
        for key in self._under(brush, painted_only=material is None):
            old, (rows, columns, weights) = self.pages.get(key), self._weights(brush, key)
            if weights.size == PAGE * PAGE and weights.min() == FULL:
                if not (old and coat and np.array_equal(old.texels, coat.texels)):
                    edit.pages[key] = coat  # one array serves every page that is wholly covered
            elif weights.any():
                texels = old.texels.copy() if old else pages.bare()
                after = pages.over(texels[rows, columns], index, weights)
                if not np.array_equal(after, texels[rows, columns]):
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
        if (materials := {index: each for each, index in indices.items()}) != self.materials:
            self.materials = materials
        reverse = PaintEdit({key: self.pages.pop(key, None) for key in edit.pages}, edit.bounds)
        self.version += 1
        for key, page in edit.pages.items():
            if page:
                self.pages[key] = page.renumbered(indices)
            self._changed.pop(key, None)
            self._changed[key] = self.version
        return reverse

    def coverage(self, x: ArrayLike, z: ArrayLike) -> Doubles:
        """How much of the palette is hidden at each place, 0 to 1."""
        xs, zs = triangles.points(x, z)
        return self.shares(xs, zs)[1].sum(axis=-1) if self else np.zeros(xs.shape)

    def shares(self, x: Doubles, z: Doubles) -> tuple[Texels, Doubles]:
        """The 8 indices in the 4 texels round each place, and their bilinear shares, 0 to 1."""
        (i, fx), (j, fz) = (np.divmod(self.in_texels(*axis) - 0.5, 1) for axis in ((x, 0), (z, 1)))
        east, south = np.array([0, 1, 0, 1]), np.array([0, 0, 1, 1])
        texels = self._texels(i[..., None] + east, j[..., None] + south)
        weights = np.abs((1 - east - fx[..., None]) * (1 - south - fz[..., None]))
        shares = texels[..., 1::2] * weights[..., None] / FULL
        return texels[..., ::2].reshape(*x.shape, 8), shares.reshape(*x.shape, 8)

    def refitted(self, land: Land) -> "Paint":
        """The same marks in the same places, on the lattice of other land."""
        if (land.cell_size, land.origin, _limits(land)) == self._lattice:
            return self
        paint, keys = Paint(land), set[Key]()
        for key in self.pages:
            keys.update(brushes.squares(self._box(key), paint.origin, paint._side, paint._limits))
            _check_pages(len(keys))
        edit = PaintEdit({}, paint._limits)
        for key in keys:
            i, j = (self.in_texels(paint._centres(key, axis, 0), axis) // 1 for axis in (0, 1))
            edit.pages[key] = Page.of(self._texels(i, j[:, None]), self.materials)
        paint.swap(edit)
        return paint

    @property
    def _lattice(self) -> tuple[object, ...]:
        return self.cell_size, self.origin, self._limits

    def _box(self, key: Key) -> Bounds:
        west, north = (self.origin[axis] + key[axis] * self._side[axis] for axis in (0, 1))
        return west, north, west + self._side[0], north + self._side[1]

    def _centres(self, key: Key, axis: int, start: float) -> Doubles:
        """Of a page's texels along one axis, measured from `start`."""
        first = self.origin[axis] - start + key[axis] * self._side[axis]
        return first + np.arange(0.5, PAGE) * self._texel[axis]

    def in_texels(self, at: Doubles, axis: int) -> Doubles:
        """Distances from the origin. Beyond a map's outermost texels, those of these texels."""
        low, high = self._limits[axis], self._limits[axis + 2]
        at = np.clip(np.asarray(at, float), low, high)
        return np.asarray((at - self.origin[axis]) / self._texel[axis])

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

    def _antialiased(self, brush: Brush) -> Brush:
        """The brush, with its falloff widened about its middle to at least `EDGE` texels."""
        full = brush.hardness * brush.radius
        lack = (EDGE * max(self._texel) - (brush.radius - full)) / 2
        if lack <= 0 or brush.shape is not None:
            return brush
        radius = brush.radius + lack
        return replace(brush, radius=radius, hardness=max(full - lack, 0) / radius)

    def _under(self, brush: Brush, *, painted_only: bool) -> list[Key]:
        found = brush._squares(self.origin, self._side, self._limits)
        keys = list(islice(found, MAX_PAGES + 1))
        if painted_only:
            return (
                [key for key in keys if key in self.pages]
                if len(keys) <= MAX_PAGES
                else [*self.pages]
            )
        _check_pages(len(keys))
        return keys

    def _weights(self, brush: Brush, key: Key) -> tuple[slice, slice, NDArray[np.uint16]]:
        """The rows and columns of a page that are under a brush, and their weights, 0 to FULL."""
        x, z = self._centres(key, 0, brush.x), self._centres(key, 1, brush.z)
        columns, rows = (
            slice(*x.searchsorted(brush._extent[::2])),
            slice(*z.searchsorted(brush._extent[1::2])),
        )
        return rows, columns, (brush._at(x[columns], z[rows, None]) * FULL + 0.5).astype(np.uint16)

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


def _limits(land: Land) -> Bounds:
    """The box that can be painted. On a map it ends at the centres of the outermost texels."""
    if isinstance(land, EndlessGrid):
        east, south = land.limits
        return -east, -south, east, south
    x, z = (cell / TEXELS_PER_CELL / 2 for cell in land.cell_size)
    (west, north), (across, down) = land.origin, land.extent
    return west + x, north + z, west + across - x, north + down - z


def _check_pages(count: int) -> None:
    if count > MAX_PAGES:
        side = math.isqrt(MAX_PAGES) * PAGE_CELLS
        raise ValueError(
            f"paint covers up to {side:,} x {side:,} cells in all: use a smaller brush, or colour "
            "wide land with look.palette or look.picture"
        )
