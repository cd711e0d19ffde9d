"""The graph that is searched: samples, joined by short straight moves over open triangles."""

import math
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...checks import Pair
from .obstacles import Flags
from .walkable import FAN, Walkable

Move: TypeAlias = tuple[int, int]  # cells along (x, z)

LONGEST = 32  # cells in a move, however oblong they are
# A sample's situation: every move is free; some are not; a triangle that it touches is closed.
IN_THE_OPEN, NEAR_EDGE, AT_EDGE = range(3)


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


class Graph(NamedTuple):
    """For each sample, as `[pad + v, pad + u]`: a bit for each move that may leave it."""

    allowed: NDArray[Any]
    situations: NDArray[np.uint8]
    pad: int
    cell_size: Pair


def graph_of(walkable: Walkable, cell_size: Pair) -> Graph:
    all_moves = moves(cell_size)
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
    situations = (bits != (1 << len(all_moves)) - 1).view(np.uint8)
    situations[start:stop] += np.greater(arcs, 0).view(np.uint8)
    return Graph(bits.reshape(-1, stride), situations.reshape(-1, stride), walkable.pad, cell_size)


def thinned(graph: Graph, step: int) -> Graph:
    """Every `step`th sample, with a move wherever `graph` allows `step` such moves in a row."""
    all_moves, pad = moves(graph.cell_size), graph.pad
    depth, width = (side - 2 * pad for side in graph.allowed.shape)
    fine = np.pad(graph.allowed, (step - 1) * pad)
    bits = graph.allowed[pad:-pad:step, pad:-pad:step].copy()
    for number, (x, z) in enumerate(all_moves):
        others = ~bits.dtype.type(1 << number)
        for made in range(1, step):
            top, left = step * pad + made * z, step * pad + made * x
            bits &= fine[top : top + depth : step, left : left + width : step] | others
    bits = np.pad(bits, pad)
    situations = (bits != (1 << len(all_moves)) - 1) * np.uint8(AT_EDGE)
    return Graph(bits, situations, pad, graph.cell_size)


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
