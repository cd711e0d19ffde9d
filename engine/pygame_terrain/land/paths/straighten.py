"""String pulling: a chain of short moves becomes a few long legs."""

import math
from itertools import pairwise

from ...checks import Pair
from .walkable import ASKEW, Walkable

# Passes go forwards and backwards in turn, and each cuts off corners that the one before overshot.
PASSES = 3
PIECE = 0.7  # cells between the places at which a leg may be left
MAX_PIECES = 32


def straighten(walkable: Walkable, chain: list[Pair]) -> list[Pair]:
    """The same ends, joined by legs that are as walkable and no longer."""
    path = _pull(walkable, chain)
    for _ in range(PASSES - 1):
        path = _pull(walkable, _divide(path[::-1]))
    return _prune(walkable, path if PASSES % 2 else path[::-1])


def direct(walkable: Walkable, start: Pair, goal: Pair) -> list[Pair]:
    """A clear line, bent a little if it brushes what is forbidden: round numbers often do."""
    u, v = (start[0] + goal[0]) / 2, (start[1] + goal[1]) / 2
    middles = [walkable.inside((u + side * ASKEW[0], v + side * ASKEW[1])) for side in (1, -1)]
    clear = [at for at in middles if walkable.clear(start, at) and walkable.clear(at, goal)]
    return [start, goal] if len(clear) == 2 else [start, clear[0] if clear else (u, v), goal]


def _pull(walkable: Walkable, chain: list[Pair]) -> list[Pair]:
    """From each point, go to a far one in sight: by doubling the stride, and then halving it."""
    path, seen, last = [chain[0]], 0, len(chain) - 1
    while seen < last:
        seen, stride, growing = seen + 1, 2, True
        while stride and seen < last:
            ahead = min(seen + stride, last)
            if walkable.clear(path[-1], chain[ahead]):
                seen = ahead
            else:
                growing = False
            stride = 2 * stride if growing else stride // 2
        path.append(chain[seen])
    return path


def _divide(path: list[Pair]) -> list[Pair]:
    chain = [path[0]]
    for (u, v), (to_u, to_v) in pairwise(path):
        count = min(math.ceil(math.hypot(to_u - u, to_v - v) / PIECE), MAX_PIECES)
        chain += [(u + (to_u - u) * i / count, v + (to_v - v) * i / count) for i in range(1, count)]
        chain.append((to_u, to_v))
    return chain


def _prune(walkable: Walkable, path: list[Pair]) -> list[Pair]:
    kept = [path[0]]
    for point, following in pairwise(path[1:]):
        if not walkable.clear(kept[-1], following):
            kept.append(point)
    return [*kept, path[-1]]
