"""Heights that a brush has set. They are kept apart from the cache, and only where they are."""

import os
from typing import TYPE_CHECKING

import numpy as np

from .. import tiles
from ..checks import Heights, Progress
from ..rect import NOWHERE, Rect
from ..tiles import TileStore
from .stages import Stage

if TYPE_CHECKING:
    from ..water.layer import Water

TILE = 32  # samples along a tile's side
UNTOUCHED = np.full((TILE, TILE), np.nan, np.float32)


class Edited(Stage):
    """The land below, except for the samples that `store` holds. NaN marks those that it does not.

    Hashing all the tiles would make each dab dearer than the last, so a random ID tells this stage
    from others in the cache, unless it is given a `name` that stands for its tiles.
    `water` is all of the water after the edits.
    """

    def __init__(
        self, below: Stage, store: TileStore[Heights], water: "Water | None", name: bytes = b""
    ) -> None:
        self.base, self.store = below, store
        super().__init__(below, name or os.urandom(16))
        self.water = water

    def read(self, region: Rect, progress: Progress) -> Heights:
        return self.shape(self.base.read(region, progress), region, progress)

    def shape(self, heights: Heights, region: Rect, progress: Progress) -> Heights:
        stride = 1 << region.level
        for (column, row), tile in self.store.within(region.scaled(stride).tiles(TILE)):
            # The samples of this level that stand on the tile.
            left, top = -(-column * TILE // stride), -(-row * TILE // stride)
            kept = tile[
                top * stride - row * TILE :: stride, left * stride - column * TILE :: stride
            ]
            held = Rect.sized(left, top, kept.shape[1], kept.shape[0])
            if not (part := held.overlap(region)).is_empty:
                values = kept[part.within(held)]
                np.copyto(heights[part.within(region)], values, where=values == values)
        return heights


def split(stage: Stage) -> tuple[Stage, TileStore[Heights]]:
    """The land under a stage's edits, and those edits. Most stages have none."""
    return (stage.base, stage.store) if isinstance(stage, Edited) else (stage, tiles.EMPTY)


def difference(first: TileStore[Heights], second: TileStore[Heights]) -> Rect:
    """The least rectangle of samples outside which two sets of edits agree."""
    parts = []
    for key in first.differences(second):
        before, after = (store.get(key, UNTOUCHED).view(np.uint32) for store in (first, second))
        parts.append(Rect.enclosing(before != after).moved(key[0] * TILE, key[1] * TILE))
    return NOWHERE.union(*parts)
