"""Finding and filling the holes in survey data."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..checks import MAX_LENGTH, Heights
from .samples import Samples

USUAL_MARKERS = -9999, -32767
LOWEST_HEIGHT = -32768  # in a survey, this and anything lower marks a void
HIGH_MARKERS = 1e30  # and so does anything from here up, as Surfer's and netCDF's markers are
RELAXATIONS = 24


def find(samples: Samples, nodata: float | None) -> NDArray[np.bool_]:
    """Return which samples are voids, by the file's own markers and mask or by `nodata`."""
    values = samples.values
    void = np.asarray(~np.isfinite(values))
    if samples.known is not None:
        void |= ~samples.known
    with np.errstate(over="ignore", invalid="ignore"):
        if samples.full_scale is None and not samples.ours:
            scale, offset = samples.gain
            if values.dtype.kind == "f":
                void |= values >= np.float64(HIGH_MARKERS)
            if scale > 0:
                deep = values <= np.float64((LOWEST_HEIGHT - offset) / scale)
                if samples.may_be_deep and _is_land(values, deep):
                    deep &= values < -MAX_LENGTH
                void |= deep
        for marker in {*samples.markers, nodata} - {None}:
            if values.dtype.kind == "f":
                # A marker is often rounded text, so floats are compared in at most 32 bits.
                kind = np.dtype(f"f{min(values.itemsize, 4)}")
                void |= values.astype(kind, copy=False) == np.array(marker, kind)
            else:
                void |= values == np.array(marker, float)
    return void


def _is_land(values: NDArray[Any], deep: NDArray[np.bool_]) -> bool:
    """Whether the `deep` samples are heights. Markers repeat one or two values, and land varies."""
    depths = values[deep & (values >= -MAX_LENGTH)]
    if len(depths) == 0:
        return False
    is_whole_map = len(depths) == values.size and depths.min() != LOWEST_HEIGHT
    return bool(is_whole_map or ((depths > depths.min()) & (depths < depths.max())).any())


def unmarked(samples: Samples, void: NDArray[np.bool_]) -> float | None:
    """Return a common marker of voids that lies far below all the other values, if there is one."""
    if samples.ours or samples.full_scale is not None:
        return None
    values = samples.values[~void] if void.any() else samples.values
    if (lowest := float(values.min())) not in USUAL_MARKERS:
        return None
    return lowest if values[values > lowest].min(initial=0) > lowest + 1000 else None


def fill(heights: Heights, void: NDArray[np.bool_]) -> None:
    """Fill the voids in place by relaxation: each tends to the mean of its neighbours.

    A half-size map is filled first and gives the first guess, so a wide hole settles as fast as a
    narrow one. Only means are taken, so nothing rises above or sinks below the known land.
    """
    if not void.any():
        return
    depth, width = heights.shape
    heights[void] = 0
    counts = _pool(~void)
    coarse = _pool(heights)
    coarse /= np.maximum(counts, 1)
    fill(coarse, counts == 0)

    z, x = void.nonzero()
    heights[z, x] = coarse[z // 2, x // 2]
    flat, here = heights.reshape(-1), z * width + x
    north, south = here - width * (z > 0), here + width * (z < depth - 1)
    west, east = here - (x > 0), here + (x < width - 1)
    for _ in range(RELAXATIONS):
        mean = ((flat[north] + flat[south]) + (flat[west] + flat[east])) / 4
        # Damped, since a full step would make a checkerboard oscillate for ever.
        flat[here] += 0.9 * (mean - flat[here])


def _pool(values: Heights | NDArray[np.bool_]) -> Heights:
    """The sum of each two by two samples."""
    total = values[::2, ::2].astype(np.float32, order="C")
    for z, x in (0, 1), (1, 0), (1, 1):
        part = values[z::2, x::2]
        total[: part.shape[0], : part.shape[1]] += part
    return total
