"""The shortest chain of moves: Dijkstra's search from both ends, a wavefront at a time.

No move is shorter than a round's advance, so the samples of one round cannot better each other, and
NumPy can take them all at once.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...checks import Doubles, Pair
from .moves import allowed, moves
from .walkable import Walkable

Nodes: TypeAlias = NDArray[np.intp]

UNIT = 1 << 12  # distances are whole numbers: so many to the shorter side of a cell
MOVE_BITS = 5  # below the distance in a label
NO_MOVE = (1 << MOVE_BITS) - 1  # the last move at the samples where the search begins
FAR = 1 << 61
LOOK = 16  # rounds between two looks at whether the fronts have met


class Wavefront:
    """A node is a sample's index in the padded rectangle, plus `count` if reached from the goal.

    Its label is `FAR` less its distance and last move. So zero means not reached, and the labels of
    land that the search never comes to take no memory.
    """

    def __init__(self, walkable: Walkable, cell_size: Pair) -> None:
        self.stride, self.pad, all_moves = walkable.stride, walkable.pad, moves(cell_size)
        self.allowed = np.tile(allowed(walkable, all_moves), 2)
        self.count = len(self.allowed) // 2
        self.scale = np.divide(cell_size, min(cell_size)) * UNIT
        self.offsets = np.array(all_moves) @ (1, self.stride)
        self.costs = self._cost(np.array(all_moves)) + np.arange(len(all_moves))
        self.labels = np.zeros(2 * self.count, np.int64)
        # Away from obstacles a shortest chain never turns sharply, so three moves are enough.
        self.every = (1 << len(all_moves)) - 1
        self.onward = np.full(NO_MOVE + 1, self.every, self.allowed.dtype)
        for move in range(len(all_moves)):
            self.onward[NO_MOVE - move] = sum(1 << (move + i) % len(all_moves) for i in (-1, 0, 1))

    def search(
        self, ends: Doubles, links: list[Doubles], exits: list[tuple[int, int]]
    ) -> Doubles | None:
        """Samples, as rows of (u, v), from one of the start's links to one of the goal's.

        If there are none, `shut_in` says whether an end has no way to any of `exits` either:
        the sides of the rectangle, as (0 for the first or 1 for the last, axis).
        """
        seeds = []
        for side, (end, samples) in enumerate(zip(ends, links, strict=True)):
            seeds.append((samples.astype(int) + self.pad) @ (1, self.stride) + side * self.count)
            self.labels[seeds[-1]] = FAR - 1 - self._cost(samples - end) - NO_MOVE
        front = first = np.concatenate(seeds)
        threshold = FAR
        best, meeting, self.shut_in = 0, 0, False
        while True:
            # The best chain runs through a front, unless that has swept past the other end.
            live = np.concatenate([front, first])
            live = live[self.allowed[live] > 0]
            other = self.labels[live - self.count]
            totals = (self.labels[live] + other) * (other > 0)
            if totals.max(initial=0) > best:
                best, meeting = int(totals.max()), int(live[totals.argmax()]) % self.count
            if best and (best >= 2 * threshold or not len(front)):
                return self._chain(meeting)
            for side in (0, 1) if not best else ():
                if not (front // self.count == side).any():
                    found = self.labels.reshape(2, -1, self.stride)[side]
                    found = found[self.pad : -self.pad, self.pad : -self.pad]
                    self.shut_in = not any(found.take(-i, 1 - axis).any() for i, axis in exits)
                    if self.shut_in or not len(front):
                        return None
            for _ in range(LOOK):
                threshold -= UNIT << MOVE_BITS
                front = self._advance(front, threshold)

    def _advance(self, front: Nodes, threshold: int) -> Nodes:
        """Make every move from the nodes that are nearer than `threshold`."""
        labels = self.labels
        held = labels[front]
        due = held >= threshold
        nodes, held = front[due], held[due]
        free = self.allowed[nodes]
        np.putmask(free, free == self.every, self.onward[held & NO_MOVE])
        (pairs,) = np.unpackbits(free.view(np.uint8), bitorder="little").view(bool).nonzero()
        source, move = pairs >> free.itemsize // 2 + 3, pairs & 8 * free.itemsize - 1
        reached = nodes[source] + self.offsets[move]
        offered = (held | NO_MOVE)[source] - self.costs[move]
        before = labels[reached]
        np.maximum.at(labels, reached, offered)
        # Of the moves into a new node, just one is the best, so it joins the front once.
        new = labels[reached] - before == offered
        return np.concatenate([front[~due], reached[new]])

    def _cost(self, steps: NDArray[Any]) -> NDArray[np.int64]:
        return np.asarray(np.hypot(*(steps * self.scale).T).round(), np.int64) << MOVE_BITS

    def _chain(self, meeting: int) -> Doubles:
        nodes = self._trace(meeting)[::-1] + self._trace(meeting + self.count)[1:]
        row, column = np.divmod(np.array(nodes) % self.count, self.stride)
        return np.stack([column - self.pad, row - self.pad], axis=1, dtype=float)

    def _trace(self, node: int) -> list[int]:
        nodes, labels, offsets = [node], self.labels.data, self.offsets.tolist()
        while (move := ~labels[nodes[-1]] & NO_MOVE) != NO_MOVE:
            nodes.append(nodes[-1] - offsets[move])
        return nodes
