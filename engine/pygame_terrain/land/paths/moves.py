"""The graph that is searched: samples, joined by short straight moves over open triangles."""

import math
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...checks import Pair
from .obstacles import Flags
from .walkable import FAN, Walkable

Move: TypeAlias = tuple[int, int]  # cells along (x, z)

LONGEST = 32  # cells in a move, however oblong they are


@cache
def moves(cell_size: Pair) -> tuple[Move, ...]:
    """Moves in order of heading, whose second half are the first half's opposites.

    Eight would make a route seem up to 8% longer than it is, and so choose wrongly between two.
    Sixteen, about evenly spread in the world, bring that under 3%.
    """
    found = {(1, 0), (1, 1), (0, 1)}
    for degrees in 22.5, 45, 67.5:
        run = cell_size[1] / cell_size[0] / math.tan(math.radians(degrees))
        length = min(round(max(run, 1 / run)), LONGEST)
        found.add((length, 1) if run > 1 else (1, length))
    half = sorted(found | {(-x, z) for x, z in found if z}, key=lambda m: math.atan2(m[1], m[0]))
    return (*half, *((-x, -z) for x, z in half))


def allowed(walkable: Walkable, all_moves: tuple[Move, ...]) -> NDArray[Any]:
    """For each sample of the padded rectangle, flattened: a bit for each move that may leave it."""
    stride, halves = walkable.stride, walkable.open.reshape(2, -1)
    start = walkable.pad * (stride + 1)
    stop = halves.shape[1] - start

    def triangles(half: int, row: int, column: int) -> Flags:
        offset = row * stride + column
        return halves[half, start + offset : stop + offset]

    planes = np.zeros((2 if len(all_moves) <= 16 else 4, halves.shape[1]), np.uint8)
    opposite = len(all_moves) // 2
    for number, (x, z) in enumerate(all_moves[:opposite]):
        free = np.zeros(stop - start, bool)
        for first, *others in _crossed(x, z):
            side = triangles(*first)
            for other in others:
                side = side & triangles(*other)
            free |= side
        for bit, offset in (number, 0), (number + opposite, z * stride + x):
            planes[bit // 8, start + offset : stop + offset] |= free.view(np.uint8) * (1 << bit % 8)

    # Where open triangles touch at just a sample, there is no way from one to the other.
    fan = [triangles(half, row, column) for half, row, column, _ in FAN]
    arcs = sum((fan[i] > fan[i - 1]).view(np.uint8) for i in range(len(fan)))
    planes[:, start:stop] *= np.less(arcs, 2).view(np.uint8)
    bits: NDArray[Any] = planes[0].astype(f"<u{len(planes)}")
    for number, plane in enumerate(planes[1:], 1):
        bits |= plane.astype(bits.dtype) << 8 * number
    return bits


@cache
def _crossed(x: int, z: int) -> set[frozenset[tuple[int, int, int]]]:
    """The (half, row, column) of the triangles just left of a move, and of those just right."""
    count = 4 * (abs(x) + abs(z)) ** 2
    shares, sides = (np.arange(count) + 0.382) / count, set()
    for aside in -1e-9, 1e-9:
        u, v = x * shares - z * aside, z * shares + x * aside
        found = np.array([u % 1 >= v % 1, np.floor(v), np.floor(u)], int)
        sides.add(frozenset(map(tuple, found.T.tolist())))
    return sides
