"""Small array helpers that every layer shares."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray


def strips(rows: int, width: int, samples: int = 1 << 16) -> Iterator[slice]:
    """Runs of rows of about `samples` samples: temporaries of that size stay in the cache."""
    height = max(1, samples // max(1, width))
    for start in range(0, rows, height):
        yield slice(start, min(start + height, rows))


def smoothstep(t: NDArray[Any]) -> NDArray[Any]:
    """0 up to t = 0, 1 from t = 1, and an S-curve between."""
    t = np.clip(t, 0, 1)
    return np.asarray(t * t * (3 - 2 * t))


def resample(values: NDArray[Any], shape: tuple[int, ...]) -> NDArray[np.float32]:
    """`values` on a grid of another shape whose corners are the same points.

    Enlarging is Catmull-Rom interpolation. Shrinking widens that kernel, so that fine detail
    averages out instead of aliasing. A plane stays the same plane.
    """
    across = _resample_rows(np.ascontiguousarray(values.T), shape[1])
    return _resample_rows(np.ascontiguousarray(across.T), shape[0])


def _resample_rows(values: NDArray[Any], count: int) -> NDArray[np.float32]:
    if count == len(values):
        return values.astype(np.float32)
    at = np.linspace(0, len(values) - 1, count)
    stretch = max(1.0, at[1])
    reach = int(np.ceil(2 * stretch))
    taps = np.floor(at).astype(int)[:, None] + np.arange(1 - reach, reach + 1)
    t = np.minimum(np.abs(taps - at[:, None]) / stretch, 2)
    weights = np.where(t < 1, (1.5 * t - 2.5) * t * t + 1, ((2.5 - 0.5 * t) * t - 4) * t + 2)
    weights /= weights.sum(axis=1, keepdims=True)
    # Mirroring through the border sample continues slopes, and leaves that sample as it is.
    padded = np.pad(values, ((reach, reach), (0, 0)), "reflect", reflect_type="odd")
    result = np.empty((count, values.shape[1]), np.float32)
    for rows in strips(count, values.shape[1] * reach):
        result[rows] = np.einsum("rt,rtx->rx", weights[rows], padded[taps[rows] + reach])
    return result
