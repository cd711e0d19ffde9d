"""A road's heights along its length: a smoothing spline, tied together where it meets itself."""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ...checks import Doubles, Indices

STIFFNESS = 1.5  # in widths: bumps shorter than about 6 times this are levelled
PIN = 300.0  # how much more the ground counts at the ends and at joins than elsewhere
TIE = 100.0  # the same, for the level of another stretch that passes close by
DETOUR = 1.5  # stations are on two stretches if the way by road is this many times the direct one
TOLERANCE = 1e-6
MAX_ROUNDS = 2000


def fit(
    stations: Doubles, ground: Doubles, joins: NDArray[np.bool_], spacing: float, breadth: float
) -> Doubles:
    """The least-squares levels that follow the ground, bend little, and agree at crossings.

    The stations are `spacing` widths apart, and stretches overlap within `breadth` world units.
    """
    if len(ground) < 3:
        return ground
    hold = np.where(joins, PIN, 1.0)
    hold[[0, -1]] = PIN
    stiffness, knots = (STIFFNESS / spacing) ** 4, list(_knots(stations, breadth))

    def forces(levels: Doubles) -> Doubles:
        total = hold * levels + stiffness * np.convolve(np.diff(levels, 2), (1, -2, 1))
        for members, knot, counts in knots:
            tied = levels[members]
            total[members] += TIE * (tied - (np.bincount(knot, tied) / counts)[knot])
        return np.asarray(total)

    mean = ground.mean()
    return np.asarray(mean + _solve(forces, hold * (ground - mean), ground - mean))


def _knots(stations: Doubles, side: float) -> Iterator[tuple[Indices, Indices, Indices]]:
    """The stations in squares where the road meets itself: which, in what square, how many in each.

    Four lattices overlap, so that a crossing is near the middle of a square in one of them.
    """
    along = np.r_[0, np.hypot(*np.diff(stations, axis=0).T).cumsum()]
    for shift in product((0, 0.5), repeat=2):
        squares = np.floor((stations - stations[0]) / side + shift) @ np.array([1, 1j])
        _, first, square = np.unique(squares, return_index=True, return_inverse=True)
        last = len(squares) - 1 - np.unique(squares[::-1], return_index=True)[1]
        direct = np.hypot(*(stations[last] - stations[first]).T)
        members = np.flatnonzero((along[last] - along[first] > DETOUR * direct)[square])
        if len(members):
            _, knot, counts = np.unique(square[members], return_inverse=True, return_counts=True)
            yield members, knot, counts


def _solve(times: Callable[[Doubles], Doubles], wanted: Doubles, guess: Doubles) -> Doubles:
    """Conjugate gradients, for a symmetric matrix whose eigenvalues are at least 1."""
    enough = TOLERANCE**2 * (guess @ guess)
    direction = residual = wanted - times(guess)
    error = residual @ residual
    for _ in range(MAX_ROUNDS):
        if error <= enough:
            break
        image = times(direction)
        step = error / (direction @ image)
        guess, residual = guess + step * direction, residual - step * image
        before, error = error, residual @ residual
        direction = residual + error / before * direction
    return guess
