"""How the ping-pong lays out heights and weights: four to a texel, running along x.

That is just how they lie in memory, and it makes one fetch do the work of four.
"""

from functools import lru_cache

import numpy as np

from ..checks import Heights
from ..filtering.banded import Banded
from ..filtering.passes import Stencil


def texels(samples: int) -> int:
    return (samples + 3) // 4


def padded(heights: Heights) -> Heights:
    """`heights` in C order, with rows of whole texels."""
    spare = -heights.shape[1] % 4
    return np.pad(heights, ((0, 0), (0, spare)), "edge") if spare else np.ascontiguousarray(heights)


def row_weights(matrix: Banded) -> Heights:
    """The table that blur_rows.frag reads. The texels clear of both borders share one entry."""
    needed = 8 * (texels(matrix.radius) + 2) + matrix.length % 4
    length = min(matrix.length, needed)
    return _table(matrix.model.tobytes(), matrix.radius, length, wraps=matrix.wraps)


@lru_cache(maxsize=8)
def _table(model: bytes, reach: int, length: int, *, wraps: bool) -> Heights:
    """A row for each result: how far back its first source texel is, then four weights a texel.

    The four results of a texel share their first source texel.
    """
    matrix = Banded(np.frombuffer(model, np.float32).reshape(-1, 2 * reach + 1), length, wraps)
    rows = 4 * texels(length)
    result = np.minimum(np.arange(rows), length - 1)
    source = result[:, None] + np.arange(-reach, reach + 1)
    source = source % length if wraps else source.clip(0, length - 1)
    first = source[::4, :1].repeat(4, axis=0) // 4
    slot = 4 + (source - 4 * first) % rows
    pitch = 4 * texels(int(slot.max()) + 1)
    slot += np.arange(rows)[:, None] * pitch
    table = np.bincount(slot.ravel(), matrix.rows(0, length)[result].ravel(), rows * pitch)
    table[::pitch] = (result // 4 - first[:, 0]) % texels(length)
    return table.reshape(rows, pitch).astype(np.float32)


def column_weights(matrix: Banded) -> Heights:
    """The table that blur_columns.frag reads."""
    return np.pad(matrix.model, ((0, 0), (0, -matrix.model.shape[1] % 4)))


def taps(stencil: Stencil) -> Heights:
    """The table that stencil.frag reads: a texel for each tap."""
    return np.repeat(stencil.taps, 4, axis=1).astype(np.float32)
