"""The sparse, copy-on-write store that holds every layer which a game can edit."""

from collections.abc import Iterator, Mapping
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .rect import Rect

Key: TypeAlias = tuple[int, int]  # a tile's column and row
SHELF_BITS = 4  # a shelf is 2 ** SHELF_BITS tiles along each side
OVERHEAD = 256  # bytes of Python's own objects for each tile


class Weighed(Protocol):
    @property
    def nbytes(self) -> int: ...


Tile = TypeVar("Tile", bound=Weighed)


class TileStore(Mapping[Key, Tile]):
    """Tiles by (column, row). Neither a store nor a tile is ever changed.

    Neighbouring tiles are grouped on shelves. A new store copies only the shelves that an edit
    touches, and shares the others with the old store. So an edit costs its own area however large
    the layer is, undo keeps a layer just by holding on to it, and two related stores are quick to
    compare.
    """

    __slots__ = "_length", "_shelves", "nbytes"

    def __init__(self) -> None:
        self._shelves: dict[Key, dict[Key, Tile]] = {}
        self._length = self.nbytes = 0

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Key]:
        return (key for shelf in self._shelves.values() for key in shelf)

    def __getitem__(self, key: Key) -> Tile:
        return self._shelves[key[0] >> SHELF_BITS, key[1] >> SHELF_BITS][key]

    def tile(self, column: int, row: int) -> Tile | None:
        """As `get`, but quicker."""
        shelf = self._shelves.get((column >> SHELF_BITS, row >> SHELF_BITS))
        return None if shelf is None else shelf.get((column, row))

    def updated(self, tiles: Mapping[Key, Tile | None]) -> "TileStore[Tile]":
        """A store with these tiles in place. None removes a tile."""
        if not tiles:
            return self
        new: TileStore[Tile] = TileStore()
        new._shelves, new._length, new.nbytes = dict(self._shelves), self._length, self.nbytes
        copied: dict[Key, dict[Key, Tile]] = {}
        for key, tile in tiles.items():
            place = key[0] >> SHELF_BITS, key[1] >> SHELF_BITS
            if place not in copied:
                copied[place] = new._shelves[place] = dict(self._shelves.get(place, ()))
            if (old := copied[place].pop(key, None)) is not None:
                new._length, new.nbytes = new._length - 1, new.nbytes - old.nbytes - OVERHEAD
            if tile is not None:
                copied[place][key] = tile
                new._length, new.nbytes = new._length + 1, new.nbytes + tile.nbytes + OVERHEAD
        for place, shelf in copied.items():
            if not shelf:
                del new._shelves[place]
        return new

    def differences(self, other: "TileStore[Tile]") -> list[Key]:
        """Where two stores do not hold the very same tile."""
        if other is self:
            return []
        ours, theirs, keys = self._shelves, other._shelves, []
        for place, shelf in ours.items():
            if (twin := theirs.get(place, {})) is not shelf:
                keys += [key for key, tile in shelf.items() if twin.get(key) is not tile]
                keys += twin.keys() - shelf.keys()
        return keys + [key for place in theirs.keys() - ours.keys() for key in theirs[place]]

    def bytes_lost(self, newer: "TileStore[Tile]", oldest: "TileStore[Tile]") -> int:
        """The memory of the tiles that `newer` has dropped from this store, but `oldest` holds."""
        lost = (
            tile
            for key in self.differences(newer)
            if (tile := self.tile(*key)) is not None and oldest.tile(*key) is tile
        )
        return sum(tile.nbytes + OVERHEAD for tile in lost)

    def within(self, keys: Rect) -> Iterator[tuple[Key, Tile]]:
        """The tiles in some columns and rows, at a cost that follows the lesser of the two."""
        left, top, right, bottom = keys.sides
        if keys.area <= 1 << 2 * SHELF_BITS:
            return ((key, tile) for key in keys.points() if (tile := self.tile(*key)) is not None)
        west, north, east, south = keys.tiles(1 << SHELF_BITS).sides
        return (
            (key, tile)
            for (x, z), shelf in self._shelves.items()
            if west <= x < east and north <= z < south
            for key, tile in shelf.items()
            if left <= key[0] < right and top <= key[1] < bottom
        )


EMPTY = TileStore[Any]()


def square(key: Key, side: int) -> Rect:
    """What the tile with this key covers, if tiles are `side` across."""
    return Rect.sized(key[0] * side, key[1] * side, side, side)


def squares(rect: Rect, side: int) -> Iterator[tuple[Key, Rect]]:
    """The key and the square of each tile that a rectangle touches."""
    return (((each.left // side, each.top // side), each) for each in rect.blocks(side))


def groups(columns: NDArray[Any], rows: NDArray[Any]) -> Iterator[tuple[int, int, NDArray[Any]]]:
    """Each distinct (column, row) with the indices that have it, neighbours close together."""
    if not len(rows):
        return
    order = np.lexsort(((rows & 7) << 3 | columns & 7, columns >> 3, rows >> 3))
    rows, columns = rows[order], columns[order]
    (cuts,) = ((rows[1:] != rows[:-1]) | (columns[1:] != columns[:-1])).nonzero()
    starts = [0, *(cuts + 1).tolist()]
    for column, row, start, stop in zip(
        columns[starts].tolist(), rows[starts].tolist(), starts, [*starts[1:], None], strict=True
    ):
        yield column, row, order[start:stop]
