"""Water as plain arrays, for files and pickles: the places of its tiles, and the tiles."""

import numpy as np

from .. import tiles
from ..formats.water_tiles import Tiles
from .layer import NO_WATER, SURFACE, TILE, Water, same


def edits(water: Water, base: Water | None = None) -> Tiles | None:
    """The tiles in which `water` differs from the layer that it was made from, if any."""
    base = base or NO_WATER
    squares = {key: tiles.square(key, TILE) for key in sorted(water.store.differences(base.store))}
    found = {key: water.read(square) for key, square in squares.items()}
    if base.store:  # a tile that an edit only put back as it was
        found = {
            key: tile for key, tile in found.items() if not same(tile, base.read(squares[key]))
        }
    return (np.array(list(found), np.int64), np.array(list(found.values()))) if found else None


def restored(base: Water | None, edited: Tiles) -> Water:
    """The layer that `edits` was given."""
    base, (places, values) = base or NO_WATER, edited
    made = {
        (column, row): tile if base.source or not np.isnan(tile[SURFACE]).all() else None
        for (column, row), tile in zip(places.tolist(), values, strict=True)
    }
    return Water(base.store.updated(made), base.source, base.sea)


def restored_map(edited: Tiles, sea_level: float) -> Water:
    return restored(Water(sea=sea_level), edited)
