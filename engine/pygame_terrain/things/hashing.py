"""Random numbers that are a function of whole coordinates, the same on every machine."""

import hashlib
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import Doubles

Bits: TypeAlias = NDArray[np.uint64]
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def key(stream: str) -> int:
    return int.from_bytes(hashlib.sha256(stream.encode()).digest()[:8], "little")


def lattice(key: int, columns: ArrayLike, rows: ArrayLike) -> Bits:
    """64 bits for each (column, row). The two broadcast."""
    i, j = (np.array(each, np.int64, ndmin=1).view(np.uint64) for each in (columns, rows))
    return mix(mix(i * _GOLDEN + np.uint64(key)) + j * _GOLDEN)


def mix(bits: Bits) -> Bits:
    """SplitMix64's finalizer: every bit of the result depends on every bit given."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


def share(bits: Bits, quarter: int) -> Doubles:
    """One of the four 16-bit quarters of `bits`, as a number between 0 and 1."""
    return ((bits >> np.uint64(16 * quarter)).astype(np.uint16) + 0.5) / 65536
