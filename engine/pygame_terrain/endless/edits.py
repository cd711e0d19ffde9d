"""Heights set by hand, kept apart from the cache and only where they are."""

import os
from collections.abc import Iterator, Mapping
from typing import TypeAlias

import numpy as np

from ..checks import Heights, Progress
from ..rect import Rect
from .stages import Stage

TILE = 32  # samples along a tile's side
SHELF = 32  # tiles along the side of a shelf

Place: TypeAlias = tuple[int, int]  # (column, row)
Shelves: TypeAlias = dict[Place, dict[Place, Heights]]


class Edited(Stage):
    """The land below, but for the samples that its tiles hold. NaN marks the others.

    Tiles never change, and neither do the shelves that group them. An edit copies those that it
    touches and shares the rest, so it costs its own area however many came before. For the same
    reason it is told from other edits by chance, unless it is given a `name` that stands for them.
    """

    def __init__(self, below: Stage, tiles: Mapping[Place, Heights], name: bytes = b"") -> None:
        self._shelves: Shelves = {}
        if isinstance(below, Edited):
            self._shelves, below = dict(below._shelves), below.base
        changed: Shelves = {}
        for place, tile in tiles.items():
            changed.setdefault(_shelf(place), {})[place] = tile
        for shelf, held in changed.items():
            self._shelves[shelf] = self._shelves.get(shelf, {}) | held
        self.base: Stage = below
        super().__init__(below, name or os.urandom(16))

    def tile(self, place: Place) -> Heights | None:
        return self._shelves.get(_shelf(place), {}).get(place)

    def tiles(self) -> list[tuple[Place, Heights]]:
        """All of them, in a fixed order."""
        return sorted(item for shelf in self._shelves.values() for item in shelf.items())

    def tiles_not_in(self, other: Stage) -> Iterator[tuple[Place, Heights]]:
        shared = other._shelves if isinstance(other, Edited) else {}
        for name, shelf in self._shelves.items():
            if (theirs := shared.get(name)) is not shelf:
                yield from ((at, t) for at, t in shelf.items() if (theirs or {}).get(at) is not t)

    def read(self, region: Rect, progress: Progress) -> Heights:
        return self.shape(self.base.read(region, progress), region, progress)

    def shape(self, heights: Heights, region: Rect, progress: Progress) -> Heights:
        stride = 1 << region.level
        for (column, row), tile in self._tiles_in(region):
            # The samples of this level that stand on the tile.
            left, top = -(-column * TILE // stride), -(-row * TILE // stride)
            kept = tile[
                top * stride - row * TILE :: stride, left * stride - column * TILE :: stride
            ]
            if kept.size:
                held = Rect.sized(left, top, kept.shape[1], kept.shape[0], region.level)
                part = held.overlap(region)
                values = kept[part.within(held)]
                np.copyto(heights[part.within(region)], values, where=values == values)
        return heights

    def _tiles_in(self, region: Rect) -> Iterator[tuple[Place, Heights]]:
        level = region.level
        columns = range((region.left << level) // TILE, (region.right - 1 << level) // TILE + 1)
        rows = range((region.top << level) // TILE, (region.bottom - 1 << level) // TILE + 1)
        if len(columns) * len(rows) <= SHELF**2:
            places = ((column, row) for row in rows for column in columns)
            return ((at, tile) for at in places if (tile := self.tile(at)) is not None)
        west, north = _shelf((columns[0], rows[0]))
        east, south = _shelf((columns[-1], rows[-1]))
        near = (
            s for (x, z), s in self._shelves.items() if west <= x <= east and north <= z <= south
        )
        return ((at, t) for s in near for at, t in s.items() if at[0] in columns and at[1] in rows)


def overwritten(stage: Stage, region: Rect, heights: Heights) -> dict[Place, Heights]:
    """The tiles that set `region` to `heights`, where those are not NaN, on top of `stage`."""
    tiles, given = {}, heights == heights
    for square in region.blocks(TILE):
        part, place = square.overlap(region), (square.left // TILE, square.top // TILE)
        source = part.within(region)
        if given[source].any():
            tile = _tile_of(stage, place).copy()
            np.copyto(tile[part.within(square)], heights[source], where=given[source])
            tiles[place] = tile
    return tiles


def difference(first: Stage, second: Stage) -> Rect | None:
    """The least region outside which two stacks agree, if only their last edits tell them apart."""
    bases = [stage.base if isinstance(stage, Edited) else stage for stage in (first, second)]
    if bases[0].key != bases[1].key:
        return None
    return _changed(first, second)


def alike(first: Stage, second: Stage) -> bool:
    """Whether two stages hold the same edits, whatever lies below them."""
    return _changed(first, second).is_empty


def _changed(first: Stage, second: Stage) -> Rect:
    places = {
        place
        for one, other in ((first, second), (second, first))
        if isinstance(one, Edited)
        for place, _ in one.tiles_not_in(other)
    }
    xs, zs = [], []
    for column, row in places:
        before, after = (
            _tile_of(stage, (column, row)).view(np.uint32) for stage in (first, second)
        )
        down, across = (before != after).nonzero()
        if len(down):
            xs += [column * TILE + int(across.min()), column * TILE + int(across.max())]
            zs += [row * TILE + int(down[0]), row * TILE + int(down[-1])]
    if not xs:
        return Rect.sized(0, 0, 0, 0)
    return Rect.sized(min(xs), min(zs), max(xs) - min(xs) + 1, max(zs) - min(zs) + 1)


_UNTOUCHED = np.full((TILE, TILE), np.nan, np.float32)


def _tile_of(stage: Stage, place: Place) -> Heights:
    tile = stage.tile(place) if isinstance(stage, Edited) else None
    return _UNTOUCHED if tile is None else tile


def _shelf(place: Place) -> Place:
    return place[0] // SHELF, place[1] // SHELF
