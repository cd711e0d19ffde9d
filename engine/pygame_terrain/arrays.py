"""Small array helpers that every layer shares."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

SLAB = 1 << 20  # samples that `resample` pads at a time


def strips(rows: int, width: int, samples: int = 1 << 16) -> Iterator[slice]:
    """Runs of rows of about `samples` samples: temporaries of that size stay in the cache."""
    height = max(1, samples // max(1, width))
    for start in range(0, rows, height):
        yield slice(start, min(start + height, rows))


def smoothstep(t: NDArray[Any]) -> NDArray[Any]:
    """0 up to t = 0, 1 from t = 1, and an S-curve between."""
    t = np.clip(t, 0, 1)
    return np.asarray(t * t * (3 - 2 * t))


def resample(
    values: NDArray[Any],
    shape: tuple[int, ...],
    progress: Callable[[float], object] = lambda fraction: None,
) -> NDArray[np.float32]:
    """`values` on a grid of another shape whose corners are the same points.

    Enlarging is Catmull-Rom interpolation. Shrinking widens that kernel, so that fine detail
    averages out instead of aliasing. A plane stays the same plane.
    """
    if len(values) * shape[1] > SLAB + 4 * (values.size + shape[0] * shape[1]):
        # Widening first would take one thin map to another through a huge square one.
        return np.ascontiguousarray(resample(values.T, shape[::-1], progress).T)
    across = _resample_rows(values.T, shape[1], lambda fraction: progress(fraction / 2))
    return _resample_rows(across.T, shape[0], lambda fraction: progress((1 + fraction) / 2))


def _resample_rows(
    values: NDArray[Any], count: int, progress: Callable[[float], object]
) -> NDArray[np.float32]:
    if count == len(values):
        return values.astype(np.float32, order="C")
    at = np.linspace(0, len(values) - 1, count)
    stretch = max(1.0, at[1])
    reach = int(np.ceil(2 * stretch))
    taps = np.floor(at).astype(int)[:, None] + np.arange(1 - reach, reach + 1)
    t = np.minimum(np.abs(taps - at[:, None]) / stretch, 2)
    weights = np.where(t < 1, (1.5 * t - 2.5) * t * t + 1, ((2.5 - 0.5 * t) * t - 4) * t + 2)
    weights /= weights.sum(axis=1, keepdims=True)
    width = values.shape[1]
    result = np.empty((count, width), np.float32)
    for columns in strips(width, max(len(values) + 2 * reach, count), SLAB):
        progress(columns.start / width)
        slab = np.ascontiguousarray(values[:, columns])
        # Mirroring through the border sample continues slopes, and leaves that sample as it is.
        padded = np.pad(slab, ((reach, reach), (0, 0)), "reflect", reflect_type="odd")
        for rows in strips(count, slab.shape[1] * reach):
            result[rows, columns] = np.einsum(
                "rt,rtx->rx", weights[rows], padded[taps[rows] + reach]
            )
    return result
