"""Filling every hollow up to the height at which it would spill."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..checks import Heights, Indices

LOW_HALF = (1 << 32) - 1


def filled(heights: Heights, outlets: NDArray[np.bool_]) -> Heights:
    """The lowest surface, at or above the land, from which water can reach an outlet or the border
    without climbing. It may move to any of a sample's eight neighbours.

    Each sample belongs to the basin of the pit that it drains to. Boruvka's algorithm then joins
    each group of basins to a neighbour over its lowest pass, until all have joined the outlets.
    """
    ranks = _ordered(np.ascontiguousarray(heights, np.float32).view(np.int32))
    basins, count = _basins(ranks, outlets)
    first, second, passes = _passes(basins, ranks)
    spills, groups = np.full(count, np.iinfo(np.int32).min, np.int32), np.arange(count)
    while len(passes):
        lowest = np.full(count, np.iinfo(np.int64).max)
        np.minimum.at(lowest, first, passes | second)
        np.minimum.at(lowest, second, passes | first)
        lowest[0] = np.iinfo(np.int64).min  # the outlets' group, which joins no other
        np.maximum(spills, (lowest >> 32).astype(np.int32)[groups], out=spills)
        joined, own = lowest & LOW_HALF, np.arange(count)
        mutual = (joined[joined] == own) & (own < joined)
        joined[mutual] = own[mutual]
        merged, count = _trees(joined)
        groups, first, second = merged[groups], merged[first], merged[second]
        (apart,) = (first != second).nonzero()
        first, second, passes = first[apart], second[apart], passes[apart]
    return _ordered(np.maximum(ranks, spills[basins])).view(np.float32)


def _ordered(bits: NDArray[np.int32]) -> NDArray[np.int32]:
    """The bits of floats, as whole numbers that sort in the same order. It is its own inverse."""
    return bits ^ (bits >> 31 & 0x7FFFFFFF)


def _basins(ranks: NDArray[np.int32], outlets: NDArray[np.bool_]) -> tuple[NDArray[np.int32], int]:
    """Each sample's basin, and their number. Basin 0 holds all that drains to an outlet."""
    # With its index in the low half, the least of nine numbers says which sample is lowest.
    keys = ranks.astype(np.int64) << 32
    keys |= np.arange(ranks.size).reshape(ranks.shape)
    across = np.minimum(np.minimum(keys[:, :-2], keys[:, 2:]), keys[:, 1:-1])
    lowest = np.zeros(ranks.shape, np.intp)
    lowest[1:-1, 1:-1] = np.minimum(np.minimum(across[:-2], across[2:]), across[1:-1]) & LOW_HALF
    lowest[outlets] = 0
    basins, count = _trees(lowest.reshape(-1))
    return basins.astype(np.int32).reshape(ranks.shape), count


def _trees(parents: Indices) -> tuple[Indices, int]:
    """Number the trees of a forest, by pointer doubling. A root is its own parent."""
    roots = np.flatnonzero(parents == np.arange(len(parents)))
    while not np.array_equal(further := parents.take(parents), parents):
        parents = further
    numbers = np.empty(len(parents), np.intp)
    numbers[roots] = np.arange(len(roots))
    return numbers.take(parents), len(roots)


def _passes(basins: NDArray[np.int32], ranks: NDArray[np.int32]) -> tuple[NDArray[Any], ...]:
    """For each two neighbours in different basins: those, and the higher rank in the high half."""
    width, labels, flat = basins.shape[1], basins.reshape(-1), ranks.reshape(-1)
    found = []
    # A step that wraps round a row's end joins two samples of the border, both in basin 0.
    for step in 1, width - 1, width, width + 1:
        (at,) = (labels[:-step] != labels[step:]).nonzero()
        found.append((labels[at], labels[at + step], np.maximum(flat[at], flat[at + step])))
    first, second, higher = (
        np.concatenate(each, dtype=np.int64) for each in zip(*found, strict=True)
    )
    return first, second, higher << 32
