"""Random numbers that belong to a place, so that they are the same whoever asks first."""

import hashlib
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import Doubles

Bits: TypeAlias = NDArray[np.uint64]
# SplitMix64: its stride, and the shifts and multipliers of its finaliser.
STRIDE = np.uint64(0x9E3779B97F4A7C15)
ROUNDS = (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)
LAST_SHIFT = 31
HALF = 24  # bits: as many as a float32 holds


def digest(*parts: object) -> bytes:
    """A name for whatever has these parts, which is the same in every process."""
    return hashlib.sha256(repr(parts).encode()).digest()[:16]


def bits(stream: str, *coordinates: ArrayLike) -> Bits:
    """64 random bits for each place. The coordinates are whole numbers, and broadcast."""
    return branch(np.frombuffer(digest(stream), "<u8", 1), *coordinates)


def branch(state: Bits, *coordinates: ArrayLike) -> Bits:
    """New bits from old ones and further coordinates."""
    for coordinate in coordinates:
        steps = np.atleast_1d(np.asarray(coordinate, np.int64)).view(np.uint64)
        state = _finalise(state + steps * STRIDE)
    return state


def key(stream: str) -> int:
    """A stream's name as a number, for `lattice`."""
    return int.from_bytes(hashlib.sha256(stream.encode()).digest()[:8], "little")


def lattice(key: int, columns: ArrayLike, rows: ArrayLike) -> Bits:
    """As `bits`, for a stream that is known by a number."""
    return branch(np.array([key], np.uint64), columns, rows)


def uniform(state: Bits) -> Doubles:
    """The bits as numbers in [0, 1)."""
    return (state >> np.uint64(11)).view(np.int64).astype(np.float64) * 2.0**-53


def leading(state: Bits, count: int) -> NDArray[np.int64]:
    """The first `count` bits, as whole numbers."""
    return (state >> np.uint64(64 - count)).view(np.int64)


def halves(state: Bits) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """The bits as two numbers in [0, 1) each: from the first `HALF`, and from the last."""
    first, second = leading(state, HALF), state.view(np.int64) & (1 << HALF) - 1
    scale = np.float32(2.0**-HALF)
    return first.astype(np.float32) * scale, second.astype(np.float32) * scale


def quarter(state: Bits, which: int) -> Doubles:
    """One of the four 16-bit quarters of the bits, as numbers between 0 and 1."""
    return ((state >> np.uint64(16 * which)).astype(np.uint16) + 0.5) / 65536


def wrapped(coordinate: int) -> int:
    """Any whole number, as one that an int64 holds. Sums wrap round the same way."""
    return (coordinate + 2**63) % 2**64 - 2**63


def _finalise(state: Bits) -> Bits:
    """In place: every bit comes to depend on every bit given."""
    for shift, multiplier in ROUNDS:
        state ^= state >> np.uint64(shift)
        state *= np.uint64(multiplier)
    state ^= state >> np.uint64(LAST_SHIFT)
    return state
