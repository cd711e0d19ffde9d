"""The shortest chain of moves: Dijkstra's search from both ends, a wavefront at a time.

No move is shorter than a round's advance, so the samples of one round cannot better each other, and
NumPy can take them all at once.
"""

import math
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...checks import Doubles
from .moves import AT_EDGE, IN_THE_OPEN, NEAR_EDGE, Graph, moves

Nodes: TypeAlias = NDArray[np.intp]

UNIT = 1 << 12  # distances are whole numbers: so many to the shorter side of a cell
MOVE_BITS = 5  # below the distance in a label
NO_MOVE = (1 << MOVE_BITS) - 1  # the last move at the samples where the search begins
ADVANCE = UNIT << MOVE_BITS
FAR = 1 << 61
LOOK = 16  # rounds between two looks at whether the fronts have met


class Wavefront:
    """One search. A node is a sample's flat index, plus `count` when reached from the goal.

    Its label is `FAR` less its distance and last move. So zero means not reached, and the labels of
    land that the search never comes to take no memory.
    """

    def __init__(self, graph: Graph, ends: Doubles) -> None:
        allowed, situations, self.pad, cell_size = graph
        self.stride, all_moves = allowed.shape[1], moves(cell_size)
        self.allowed = np.tile(allowed.ravel(), 2)
        self.situations = np.tile(situations.ravel() * (NO_MOVE + 1), 2)
        self.count, self.ends, self.shorter_side = allowed.size, ends, min(cell_size)
        self.scale = np.divide(cell_size, self.shorter_side) * UNIT
        self.offsets = np.array(all_moves) @ (1, self.stride)
        self.costs = self._cost(np.array(all_moves)) + np.arange(len(all_moves))
        self.onward = _onward(len(all_moves), cell_size[0] == cell_size[1]).astype(allowed.dtype)
        self.labels = np.zeros(2 * self.count, np.int64)
        self.shut_in = False

    def search(
        self, links: list[Doubles], longest: float, exits: list[tuple[int, int]]
    ) -> Doubles | None:
        """Samples, as rows of (u, v), from one of the start's links to one of the goal's.

        Chains longer than `longest`, in world units, may be overlooked. With no such limit and no
        chain, `shut_in` says whether an end cannot even reach one of the `exits`: sides of the
        rectangle, as (0 for the first or 1 for the last, axis).
        """
        front = first = np.concatenate([self._seed(side, links[side]) for side in (0, 1)])
        threshold, best, meeting = FAR, 0, 0
        while True:
            # The best chain runs through a front, unless that has swept past the other end.
            live = np.concatenate([front, first])
            live = live[self.allowed[live] > 0]
            other = self.labels[live - self.count]
            totals = (self.labels[live] + other) * (other > 0)
            if totals.max(initial=0) > best:
                best, meeting = int(totals.max()), int(live[totals.argmax()]) % self.count
            if best and (best >= 2 * threshold or not len(front)):
                chain = self._trace(meeting)[::-1] + self._trace(meeting + self.count)[1:]
                return self._samples(np.array(chain))
            if longest < math.inf:
                front = front[self._least_length(front) <= longest]
            for side in (0, 1) if not best else ():
                if not (front // self.count == side).any():
                    self.shut_in = not self._has_reached(side, exits)
                    if self.shut_in or not len(front):
                        return None
            for _ in range(LOOK):
                threshold -= ADVANCE
                front = self._advance(front, threshold)

    def _seed(self, side: int, samples: Doubles) -> Nodes:
        nodes: Nodes = (samples.astype(int) + self.pad) @ (1, self.stride) + side * self.count
        self.labels[nodes] = FAR - 1 - self._cost(samples - self.ends[side]) - NO_MOVE
        return nodes

    def _advance(self, front: Nodes, threshold: int) -> Nodes:
        """Make the moves from the nodes that are nearer than `threshold`."""
        labels = self.labels
        held = labels.take(front)
        due = held >= threshold
        nodes, held = front.compress(due), held.compress(due)
        bits = self.onward.take(held & NO_MOVE | self.situations.take(nodes))
        bits &= self.allowed.take(nodes)
        (pairs,) = np.unpackbits(bits.view(np.uint8), bitorder="little").view(bool).nonzero()
        last_bit = 8 * bits.itemsize - 1
        source, move = pairs >> last_bit.bit_length(), pairs & last_bit
        reached = nodes.take(source) + self.offsets.take(move)
        offered = (held | NO_MOVE).take(source) - self.costs.take(move)
        before = labels.take(reached)
        np.maximum.at(labels, reached, offered)
        # Of the moves into a new node just one is the best, so it joins the front once.
        new = labels.take(reached) - before == offered
        return np.concatenate([front.compress(~due), reached.compress(new)])

    def _least_length(self, nodes: Nodes) -> Doubles:
        """Of a chain through each node: the way so far, and a straight line to the other end."""
        left = self._cost(self._samples(nodes) - self.ends[1 - nodes // self.count])
        return (FAR - self.labels[nodes] + left) * (self.shorter_side / ADVANCE)

    def _has_reached(self, side: int, exits: list[tuple[int, int]]) -> bool:
        inner = slice(self.pad, -self.pad)
        labels = self.labels.reshape(2, -1, self.stride)[side, inner, inner]
        return any((labels if axis else labels.T)[-last].any() for last, axis in exits)

    def _cost(self, steps: NDArray[Any]) -> NDArray[np.int64]:
        return np.asarray(np.hypot(*(steps * self.scale).T).round(), np.int64) << MOVE_BITS

    def _samples(self, nodes: Nodes) -> Doubles:
        row, column = np.divmod(nodes % self.count, self.stride)
        return np.stack([column - self.pad, row - self.pad], axis=1, dtype=float)

    def _trace(self, node: int) -> list[int]:
        nodes, labels, offsets = [node], self.labels.data, self.offsets.tolist()
        while (move := ~labels[nodes[-1]] & NO_MOVE) != NO_MOVE:
            nodes.append(nodes[-1] - offsets[move])
        return nodes


@cache
def _onward(count: int, square: bool) -> NDArray[np.int64]:
    """The moves worth making, as bits, by a node's situation and the low bits of its label.

    A shortest chain turns sharply only at an obstacle. In the open it mixes two neighbouring moves,
    in any order, so with square cells it may as well make all its knight's moves first.
    """
    table = np.full((AT_EDGE + 1, NO_MOVE + 1), (1 << count) - 1, np.int64)
    for move in range(count):
        for situation, turn in (IN_THE_OPEN, move % 2 if square else 1), (NEAR_EDGE, 2):
            turns = range(move - turn, move + turn + 1)
            table[situation, NO_MOVE - move] = sum(1 << onward % count for onward in turns)
    return table.ravel()
