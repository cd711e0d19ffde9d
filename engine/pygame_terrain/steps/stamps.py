"""Arrays and pictures as weights from 0 to 1."""

import os
from typing import Any

import numpy as np

from ..checks import Doubles, Heights
from ..formats import surfaces

LUMA = np.array([299, 587, 114])  # in thousandths, so that white is exactly 1


def checked(name: str, source: Any) -> Heights:
    """Read-only weights, [z, x], from a 2D array, a picture file or a Surface.

    A picture gives its opacity if any of it is transparent, and otherwise its brightness.
    """
    from ..formats import reading

    if isinstance(source, str | os.PathLike) or surfaces.is_surface(source):
        pixels = reading.rgba(source)
        clear = pixels[..., 3].min() < 255
        values = pixels[..., 3] / 255 if clear else pixels[..., :3] @ LUMA / 255_000
    elif hasattr(source, "to_surface"):  # NumPy would read a pygame Mask's packed words as weights
        raise TypeError(f"{name} cannot be a pygame Mask: give its to_surface()")
    else:
        values = np.asarray(source)
        if values.dtype.kind not in "biuf":
            raise TypeError(f"{name} must be a 2D array or a picture, not {source!r:.80}")
        if values.ndim != 2 or values.size == 0:
            raise ValueError(f"{name} must be a 2D array, [z, x], not of shape {values.shape}")
        if values.dtype == np.uint8 and values.max() > 1:
            values = values / 255
        if not 0 <= values.min() <= values.max() <= 1:
            raise ValueError(
                f"{name} must hold numbers from 0 to 1, not from {values.min():g} to "
                f"{values.max():g}: rescale it"
            )
    weights = np.array(np.broadcast_to(values, np.maximum(values.shape, 2)), np.float32, order="C")
    weights.flags.writeable = False
    return weights


def sample(weights: Heights, x: Doubles, z: Doubles) -> Doubles:
    """Bilinear weights at offsets from the centre, where the longer side runs from -1 to 1."""
    last_row, last_column = weights.shape[0] - 1, weights.shape[1] - 1
    half = max(last_row, last_column) / 2
    rim = half * (1 - 1e-9)  # rounding must not drop the outermost row
    inside = (np.abs(x) * rim <= last_column / 2) & (np.abs(z) * rim <= last_row / 2)
    x = np.clip(x * half + last_column / 2, 0, last_column)
    z = np.clip(z * half + last_row / 2, 0, last_row)
    column = np.minimum(x.astype(np.intp), last_column - 1)
    row = np.minimum(z.astype(np.intp), last_row - 1)
    north, south = (
        weights[at, column] + (weights[at, column + 1] - weights[at, column]) * (x - column)
        for at in (row, row + 1)
    )
    return np.asarray((north + (south - north) * (z - row)).clip(0, 1) * inside)


def stretched(mask: Heights, rows: slice, depth: int, width: int) -> Doubles:
    """Some rows of a mask that is stretched bilinearly over a map, corner to corner."""

    def along(values: Any, at: Doubles) -> Doubles:
        first = np.minimum(at.astype(np.intp), len(values) - 2)
        part = (at - first)[:, None]
        return np.asarray(values[first] * (1 - part) + values[first + 1] * part)

    down = along(mask, np.linspace(0, len(mask) - 1, depth)[rows])
    return along(down.T, np.linspace(0, mask.shape[1] - 1, width)).T
