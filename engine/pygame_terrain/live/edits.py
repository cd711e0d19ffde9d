"""The kinds of change to a Terrain. Each holds the other state, and swaps it with the one shown."""

import math

from ..land.grid import Grid
from ..land.paint.paint import Paint, PaintEdit
from ..land.world import World
from ..render.stage import Source
from .history import Edit, Samples
from .shown import Shown
from .subgrids import Subgrids


class Sculpting(Edit):
    """Other heights for parts of a map."""

    def __init__(self, shown: Shown, subgrids: Subgrids) -> None:
        self._shown, self._subgrids = shown, subgrids

    @property
    def nbytes(self) -> int:
        return self._subgrids.nbytes

    def samples(self) -> Samples:
        return self._subgrids.rows, self._subgrids.columns

    def swap(self) -> None:
        self._shown.touch(self._subgrids)
        self._subgrids.swap()

    def absorb(self, newer: Edit) -> bool:
        return isinstance(newer, Sculpting) and self._subgrids.absorb(newer._subgrids)


class Replacement(Edit):
    """Another map altogether, or another World, which may differ only under a brush."""

    def __init__(self, shown: Shown, land: Grid | World, prepared: Source | None = None) -> None:
        self._shown, self._land, self._prepared = shown, land, prepared
        self._nbytes = 0

    @property
    def nbytes(self) -> int:
        return self._nbytes

    def samples(self) -> Samples | None:
        held, now = self._land, self._shown.land
        if not (isinstance(held, World) and isinstance(now, World)):
            return None
        if (area := now._edited_since(held)) is None:
            return None
        return area.slices

    def swap(self) -> None:
        before = self._shown.land
        self._shown.replace(self._land, self._prepared)
        self._land, self._prepared = before, None
        self._weigh()

    def absorb(self, newer: Edit) -> bool:
        if isinstance(newer, Replacement):
            self._weigh()
        return isinstance(newer, Replacement | Sculpting)  # the old land comes back whole

    def _weigh(self) -> None:
        held, now = self._land, self._shown.land
        if isinstance(held, Grid):
            self._nbytes = held.nbytes
        elif isinstance(now, Grid):
            self._nbytes = held._edit_bytes_since(World())
        elif now._is_built_on(held):
            self._nbytes = 0  # the new World is built on the old one, and keeps all of it anyway
        else:
            self._nbytes = held._edit_bytes_since(now)


class Painting(Edit):
    """Other pages for parts of the paint."""

    def __init__(self, paint: Paint, pages: PaintEdit) -> None:
        self._paint, self._pages = paint, pages

    @property
    def nbytes(self) -> int:
        return self._pages.nbytes

    def samples(self) -> Samples:
        paint, (west, north, east, south) = self._paint, self._pages.bounds
        (x, z), (cell_x, cell_z) = paint.origin, paint.cell_size
        return (
            slice(math.floor((north - z) / cell_z), math.ceil((south - z) / cell_z) + 1),
            slice(math.floor((west - x) / cell_x), math.ceil((east - x) / cell_x) + 1),
        )

    def swap(self) -> None:
        self._pages = self._paint.swap(self._pages)

    def absorb(self, newer: Edit) -> bool:
        if not isinstance(newer, Painting) or newer._paint is not self._paint:
            return False
        self._pages.merge(newer._pages)
        return True


class Repainting(Edit):
    """Other paint altogether."""

    def __init__(self, shown: Shown, paint: Paint) -> None:
        self._shown, self._paint = shown, paint
        self._nbytes = 0

    @property
    def nbytes(self) -> int:
        return self._nbytes

    def samples(self) -> None:
        return None

    def swap(self) -> None:
        self._shown.paint, self._paint = self._paint, self._shown.paint
        arrays = {id(page.texels): page.texels for page in self._paint.pages.values()}
        self._nbytes = sum(texels.nbytes for texels in arrays.values())

    def absorb(self, newer: Edit) -> bool:
        return isinstance(newer, Repainting | Painting)
