"""Filling every hollow up to the height at which it would spill."""

import numpy as np
from numpy.typing import NDArray

from ..checks import Heights, Indices

LOW_HALF = (1 << 32) - 1


def filled(heights: Heights, outlets: NDArray[np.bool_], to: Indices | None = None) -> Heights:
    """The lowest surface, at or above the land, from which water can reach an outlet or the border
    without climbing. It may move to any of a sample's eight neighbours.

    Each sample belongs to the basin of the pit that it drains to. Boruvka's algorithm then joins
    each group of basins to a neighbour over its lowest pass, until all have joined the outlets.

    `to` is the flat index of a lower neighbour of each sample, or its own at a pit, an outlet or
    the border. If it is given, it is changed so as to lead on from each pit, over those passes.
    """
    ranks = _ordered(np.ascontiguousarray(heights, np.float32).view(np.int32))
    below = _lowest_neighbours(ranks) if to is None else to.reshape(ranks.shape).copy()
    below[outlets] = below[[0, -1]] = below[:, [0, -1]] = 0  # basin 0 is all that drains out
    basins, count = _trees(below.reshape(-1))
    sides, passes = _passes(basins.reshape(ranks.shape), ranks)
    first, second = basins.take(sides)
    spills, groups = np.full(count, np.iinfo(np.int32).min, np.int32), np.arange(count)
    while len(passes):
        lowest, own = np.full(count, np.iinfo(np.int64).max), np.arange(count)
        np.minimum.at(lowest, first, passes)
        np.minimum.at(lowest, second, passes)
        lowest[0] = np.iinfo(np.int64).min  # the outlets' group, which joins no other
        np.maximum(spills, (lowest >> 32).astype(np.int32)[groups], out=spills)
        ends = sides[:, lowest & LOW_HALF]
        inner, outer = np.where(groups[basins[ends[0]]] == own, ends, ends[::-1])
        joined = groups[basins[outer]] * (own > 0)
        mutual = (joined[joined] == own) & (own <= joined)
        joined[mutual] = own[mutual]
        if to is not None:
            _reverse(to, inner[~mutual], outer[~mutual])
        merged, count = _trees(joined)
        groups, first, second = merged[groups], merged[first], merged[second]
        (apart,) = (first != second).nonzero()
        first, second, passes = first[apart], second[apart], passes[apart]
    return _ordered(np.maximum(ranks, spills.take(basins).reshape(ranks.shape))).view(np.float32)


def _reverse(to: Indices, samples: Indices, outward: Indices) -> None:
    """Point some samples `outward`, and turn round the way from each down to its pit."""
    while len(samples):
        onward, to[samples] = to[samples], outward
        is_left = onward != samples
        samples, outward = onward[is_left], samples[is_left]


def _ordered(bits: NDArray[np.int32]) -> NDArray[np.int32]:
    """The bits of floats, as whole numbers that sort in the same order. It is its own inverse."""
    return bits ^ (bits >> 31 & 0x7FFFFFFF)


def _lowest_neighbours(ranks: NDArray[np.int32]) -> Indices:
    """The flat index of the lowest of each sample and its neighbours, except on the border."""
    # With its index in the low half, the least of nine numbers says which sample is lowest.
    keys = ranks.astype(np.int64) << 32
    keys |= np.arange(ranks.size).reshape(ranks.shape)
    across = np.minimum(np.minimum(keys[:, :-2], keys[:, 2:]), keys[:, 1:-1])
    lowest = np.zeros(ranks.shape, np.intp)
    lowest[1:-1, 1:-1] = np.minimum(np.minimum(across[:-2], across[2:]), across[1:-1]) & LOW_HALF
    return lowest


def _trees(parents: Indices) -> tuple[Indices, int]:
    """Number the trees of a forest, by pointer doubling. A root is its own parent."""
    roots = np.flatnonzero(parents == np.arange(len(parents)))
    while not np.array_equal(further := parents.take(parents), parents):
        parents = further
    numbers = np.empty(len(parents), np.intp)
    numbers[roots] = np.arange(len(roots))
    return numbers.take(parents), len(roots)


def _passes(basins: Indices, ranks: NDArray[np.int32]) -> tuple[Indices, NDArray[np.int64]]:
    """The flat indices of each two neighbours in different basins, with a row for either side. And
    for each pair, the higher rank in the high half and its own number in the low."""
    width, labels = basins.shape[1], basins.reshape(-1).astype(np.int32)
    # A step that wraps round a row's end joins two samples of the border, both in basin 0.
    steps = 1, width - 1, width, width + 1
    starts = [np.flatnonzero(labels[:-step] != labels[step:]) for step in steps]
    ends = [at + step for at, step in zip(starts, steps, strict=True)]
    sides = np.concatenate(starts + ends).reshape(2, -1)
    higher = np.maximum(*ranks.take(sides)).astype(np.int64)
    return sides, higher << 32 | np.arange(len(higher))
