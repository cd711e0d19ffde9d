"""Cells that are cut out of the land, for cave mouths and cellars."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from ... import tiles
from ...checks import Doubles, Pair
from ...rect import Rect
from ...tiles import Key, TileStore
from .. import triangles
from ..footprints import Footprint, lattice
from ..source import HeightSource
from . import flags
from .flags import SIDE, Flags, Mask

MAX_TILES = 128 * 128  # which cover a map of 4097 x 4097
LEAST_WEIGHT = 0.5 - 1e-9  # a half, whatever the rounding


@dataclass(frozen=True, eq=False)
class Holes:
    """A flag for each cell. Cell (x, z) lies between samples (x, z) and (x + 1, z + 1)."""

    origin: Pair
    cell_size: Pair
    bounds: Rect  # of the land, in world units
    cells: Rect  # all that the land has
    store: Flags = field(default_factory=TileStore)

    @classmethod
    def none(cls, land: HeightSource) -> "Holes":
        left, top, right, bottom = land.samples.sides
        return cls(land.origin, land.cell_size, land.bounds, Rect(left, top, right - 1, bottom - 1))

    def __bool__(self) -> bool:
        return bool(self.store)

    def at(self, x: Doubles, z: Doubles) -> Mask:
        """Whether places are in a hole. One that is off the map is not."""
        triangles.refuse_nan(x, z)
        if not self:
            return np.zeros(x.shape, bool)
        west, north, east, south = self.bounds.sides
        on_land = (x >= west) & (x <= east) & (z >= north) & (z <= south)
        columns = self._cells_of(x.clip(west, east), 0)
        rows = self._cells_of(z.clip(north, south), 1)
        return np.asarray(flags.at(self.store, columns, rows) & on_land)

    def on_lattice(self, x: Doubles, z: Doubles) -> Mask:
        """`at`, as `[z, x]`, for the crossings of rising `x` and `z` on the land."""
        columns, rows = self._cells_of(x, 0).astype(np.int64), self._cells_of(z, 1).astype(np.int64)
        found = np.zeros((len(z), len(x)), bool)
        spanned = Rect(int(columns[0]), int(rows[0]), int(columns[-1]) + 1, int(rows[-1]) + 1)
        for key, tile in self.store.within(spanned.tiles(SIDE)):
            left, top, right, bottom = tiles.square(key, SIDE).sides
            i = slice(*columns.searchsorted((left, right)))
            j = slice(*rows.searchsorted((top, bottom)))
            found[j, i] = tile.expanded(SIDE)[np.ix_(rows[j] - top, columns[i] - left)]
        return found

    def has(self, x: float, z: float) -> bool:
        """`at`, for one place."""
        west, north, east, south, _ = self.bounds
        if not (west <= x <= east and north <= z <= south):
            return bool(self.at(np.array(x), np.array(z)))
        column = math.floor((x - self.origin[0]) / self.cell_size[0])
        row = math.floor((z - self.origin[1]) / self.cell_size[1])
        return flags.one(self.store, min(column, self.cells[2] - 1), min(row, self.cells[3] - 1))

    def brushed(self, footprint: Footprint, *, cut: bool) -> tuple["Holes", Rect]:
        """With the cells under a brush cut or filled; and the cells that this changes."""
        keys = list(islice(footprint.squares(self.origin, self._side, self.bounds), MAX_TILES + 1))
        if len(keys) > MAX_TILES and not cut:
            keys = list(self.store)
        _check(len(keys))
        keys = [key for key in keys if cut or key in self.store]
        return self._assigned(keys, lambda x, z: footprint.weights(x, z) >= LEAST_WEIGHT, cut)

    def refitted(self, land: HeightSource) -> "Holes":
        """The same holes in the same places, as nearly as the cells of other land allow."""
        new, keys = Holes.none(land), set[Key]()
        if (new.origin, new.cell_size, new.cells) == (self.origin, self.cell_size, self.cells):
            return self
        (west, north), (across, down) = self.origin, self._side
        for column, row in self.store:
            box = Rect.sized(west + column * across, north + row * down, across, down)
            keys.update(
                islice(lattice(box, new.origin, new._side, new.bounds).points(), MAX_TILES + 1)
            )
            _check(len(keys))
        return new._assigned(keys, lambda x, z: self.at(*triangles.points(x, z)), True)[0]

    @property
    def _side(self) -> Pair:
        """Of a tile, in world units."""
        return SIDE * self.cell_size[0], SIDE * self.cell_size[1]

    def _cells_of(self, places: Doubles, axis: int) -> Doubles:
        cells = np.floor((places.astype(float) - self.origin[axis]) / self.cell_size[axis])
        return np.asarray(np.minimum(cells, self.cells[axis + 2] - 1))

    def _assigned(
        self, keys: Iterable[Key], chosen: Callable[[Doubles, Doubles], Mask], cut: bool
    ) -> tuple["Holes", Rect]:
        """`chosen` is asked about the centres of the cells in some tiles."""

        def mask(key: Key) -> Mask:
            x, z = tiles.square(key, SIDE).coordinates()
            (west, north), (cell_x, cell_z) = self.origin, self.cell_size
            found = chosen(west + (x + 0.5) * cell_x, north + (z + 0.5) * cell_z)
            return np.asarray(found & (x < self.cells.right) & (z < self.cells.bottom))

        store, changed = flags.assigned(self.store, ((key, mask(key)) for key in keys), cut)
        _check(len(store))
        return replace(self, store=store), changed


def _check(count: int) -> None:
    if count > MAX_TILES:
        raise ValueError(
            f"holes can lie in up to {MAX_TILES:,} squares of {SIDE} x {SIDE} cells: use a smaller "
            "brush, or fill some in"
        )
