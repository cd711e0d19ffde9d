"""A square tile, run-length encoded, so that a thin line or a solid coat takes little memory."""

from bisect import bisect_right
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ... import tiles
from ...errors import FormatError
from ...tiles import Key, TileStore

if TYPE_CHECKING:
    from ...formats.bundles import Bundle

MAX_BYTES = 1 << 30  # of one layer


class Runs:
    """Reading row by row, `values[i]` holds from place `starts[i]` up to the next start."""

    __slots__ = "nbytes", "starts", "values"

    def __init__(self, starts: NDArray[np.uint16], values: NDArray[Any]) -> None:
        self.starts, self.values, self.nbytes = starts, values, starts.nbytes + values.nbytes

    def expanded(self, side: int) -> NDArray[Any]:
        """A new array, `[z, x]`."""
        lengths = np.empty(len(self.starts), np.intp)
        lengths[:-1], lengths[-1] = self.starts[1:], side * side
        return self.values.repeat(lengths - self.starts).reshape(side, side)

    def at(self, place: int) -> int:
        """The value at `row * side + column`."""
        return self.values.data[bisect_right(self.starts.data, place) - 1]

    def take(self, places: NDArray[Any]) -> NDArray[Any]:
        """`at`, for an array."""
        return self.values.take(self.starts.searchsorted(places.astype(np.uint16), "right") - 1)


def encoded(tile: NDArray[Any]) -> Runs | None:
    """None for a tile of zeros, which is not worth storing."""
    flat = tile.reshape(-1)
    begins = np.ones(len(flat), bool)
    np.not_equal(flat[1:], flat[:-1], out=begins[1:])
    (starts,) = begins.nonzero()
    return Runs(starts.astype(np.uint16), flat[starts]) if len(starts) > 1 or flat[0] else None


def lookup(
    store: TileStore[Runs], side: int, dtype: DTypeLike, x: NDArray[Any], z: NDArray[Any]
) -> NDArray[Any]:
    """The values in columns `x` and rows `z`, which count across all tiles. No tile means 0."""
    (columns, i), (rows, j) = (np.divmod(at.astype(np.int64).reshape(-1), side) for at in (x, z))
    found, places = np.zeros(len(i), dtype), j * side + i
    for column, row, which in tiles.groups(columns, rows) if store else ():
        if (tile := store.tile(column, row)) is not None:
            found[which] = tile.take(places[which])
    return found.reshape(x.shape)


def to_arrays(name: str, store: Mapping[Key, Runs], dtype: DTypeLike) -> dict[str, NDArray[Any]]:
    """A layer as arrays for a file. `from_bundle` reads them."""
    keys = sorted(store)
    listing = np.array([(*key, len(store[key].starts)) for key in keys], np.int64).reshape(-1, 3)
    return {
        f"{name}_tiles": listing,
        f"{name}_starts": np.concatenate([np.empty(0, "u2"), *(store[k].starts for k in keys)]),
        f"{name}_values": np.concatenate([np.empty(0, dtype), *(store[k].values for k in keys)]),
    }


def from_bundle(name: str, bundle: "Bundle", side: int, dtype: DTypeLike) -> TileStore[Runs]:
    listing = bundle.read(f"{name}_tiles", np.int64, (None, 3), MAX_BYTES // tiles.OVERHEAD * 24)
    damaged = FormatError(f"it is damaged: the tiles of its {name} cannot be")
    if not ((listing[:, 2] > 0) & (listing[:, 2] <= side * side)).all():
        raise damaged
    ends = listing[:, 2].cumsum()
    firsts, shape = ends - listing[:, 2], (int(listing[:, 2].sum()),)
    starts = bundle.read(f"{name}_starts", np.uint16, shape, MAX_BYTES)
    values = bundle.read(f"{name}_values", dtype, shape, MAX_BYTES)
    rising = np.ones(len(starts), bool)
    rising[1:] = starts[1:] > starts[:-1]
    rising[firsts] = starts[firsts] == 0
    found = {
        (column, row): Runs(starts[end - count : end], values[end - count : end])
        for (column, row, count), end in zip(listing.tolist(), ends.tolist(), strict=True)
    }
    if not rising.all() or starts.max(initial=0) >= side * side or len(found) < len(listing):
        raise damaged
    return tiles.EMPTY.updated(found)
