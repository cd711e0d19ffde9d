"""A sparse, endless array of true and false, as tiles in a store."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ... import tiles
from ...rect import NOWHERE, Rect
from ...tiles import Key, TileStore
from . import runs
from .runs import Runs

SIDE = 32  # flags along a tile's side
Flags: TypeAlias = TileStore[Runs]
Mask: TypeAlias = NDArray[np.bool_]


def at(store: Flags, x: NDArray[Any], z: NDArray[Any]) -> Mask:
    """The flags in columns `x` and rows `z`."""
    return runs.lookup(store, SIDE, bool, x, z)


def one(store: Flags, x: int, z: int) -> bool:
    """`at`, for a single flag."""
    tile = store.tile(x // SIDE, z // SIDE)
    return tile is not None and bool(tile.at(z % SIDE * SIDE + x % SIDE))


def within(store: Flags, rect: Rect) -> Mask:
    """A rectangle of flags, `[z, x]`."""
    found = np.zeros(rect.shape, bool)
    for key, tile in store.within(rect.tiles(SIDE)):
        part = (square := tiles.square(key, SIDE)).overlap(rect)
        found[part.within(rect)] = tile.expanded(SIDE)[part.within(square)]
    return found


def assigned(store: Flags, masks: Iterable[tuple[Key, Mask]], value: bool) -> tuple[Flags, Rect]:
    """With `value` wherever a tile's mask is true; and the rectangle round what changes."""
    made, changed = {}, []
    for key, mask in masks:
        old = store.tile(*key)
        flags = np.zeros((SIDE, SIDE), bool) if old is None else old.expanded(SIDE)
        if not (flipped := Rect.enclosing(mask & (flags != value))).is_empty:
            flags[mask] = value
            made[key] = runs.encoded(flags)
            changed.append(flipped.moved(key[0] * SIDE, key[1] * SIDE))
    return store.updated(made), NOWHERE.union(*changed)
