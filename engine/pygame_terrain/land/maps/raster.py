"""Where a map's pixels are on the land, and the heights and normals there."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import checks
from ...checks import Doubles, Heights, Pair
from ...rect import Rect
from .. import triangles
from ..grid import Grid
from ..worlds.endless_grid import EndlessGrid, Land

MAX_LEVEL = 40


class Raster(NamedTuple):
    x: Doubles  # of each column's centre
    z: Doubles  # of each row's
    pixel: Pair  # world units from one to the next
    heights: Heights
    normals: Heights
    depths: Heights | None = None  # of rivers and lakes: above 0 where a pixel is wet
    beach: NDArray[np.bool_] | None = None


def sample(land: Land, area: object, size: object) -> Raster:
    """An `area` in `size` pixels: by default the whole map, and a pixel to a sample.

    It reads about as many samples as it has pixels.
    """
    (x, across), (z, down) = _axes(land, area, size)
    ratios = across / land.cell_size[0], down / land.cell_size[1]
    level = 0
    if isinstance(land, EndlessGrid):
        land.check(max(abs(x[0]), abs(x[-1])), max(abs(z[0]), abs(z[-1])))
        level = min(max(math.floor(math.log2(max(ratios)) + 0.5), 0), MAX_LEVEL)
        steps, counts = [1 << level] * 2, [math.inf] * 2
    else:
        steps = [min(max(int(r), 1), n - 1) for r, n in zip(ratios, land.size, strict=True)]
        counts = [(n - 1) // step + 1 for step, n in zip(steps, land.size, strict=True)]
    cell = land.cell_size[0] * steps[0], land.cell_size[1] * steps[1]
    left, width, columns = _window((x - land.origin[0]) / cell[0], counts[0])
    top, depth, rows = _window((z - land.origin[1]) / cell[1], counts[1])
    rect = Rect.sized(left, top, width, depth, level)
    samples = (
        _strided(land, steps[0], steps[1], rect) if isinstance(land, Grid) else land.read(rect)
    )
    window = Grid(samples, cell, (0, 0))

    def at_pixels(values: Heights) -> Heights:
        return _interpolated(_interpolated(values, rows).swapaxes(0, 1), columns).swapaxes(0, 1)

    normals = at_pixels(triangles.sample_normals(window))
    view = Raster(x, z, (across, down), at_pixels(samples), normals)
    if land.water is None:
        return view
    from ..queries import water

    if isinstance(land, Grid) and steps != [1, 1]:
        return view._replace(depths=at_pixels(water.strided_depths(land, steps[0], steps[1], rect)))
    surface, *_, beach = water.sheet(land, rect)
    return view._replace(
        depths=at_pixels(np.nan_to_num(surface - samples)), beach=at_pixels(beach) > 0.5
    )


def _axes(land: Land, area: object, size: object) -> list[tuple[Doubles, float]]:
    """The pixels' centres and their spacing, along x and along z."""
    if area is None and land.endless:
        raise ValueError("a World is endless: give shaded_map an area=(west, north, width, depth)")
    box = (*land.origin, *land.extent) if area is None else checks.area("area", area)
    if not (box[2] and box[3]):
        raise ValueError(f"area is (west, north, width, depth), and {box} is empty")
    side = partial(checks.pixels, high=checks.MAX_SIZE)
    pixels = None if size is None else checks.pair("size", size, side)
    axes = []
    for axis, (origin, cell) in enumerate(zip(land.origin, land.cell_size, strict=True)):
        start, length = box[axis], box[axis + 2]
        if pixels:
            spacing = length / pixels[axis]
            axes.append((start + np.arange(0.5, pixels[axis]) * spacing, spacing))
            continue
        count = land.size[axis] if area is None else max(round(length / cell), 1)
        if count > checks.MAX_SIZE:
            raise ValueError(f"that area is {count:,} samples across: give a size in pixels too")
        axes.append((origin + (round((start - origin) / cell) + np.arange(count)) * cell, cell))
    return axes


def _window(at: Doubles, count: float) -> tuple[int, int, Doubles]:
    """The first and the number of the samples to read for places `at`, and the places in those.

    One more on each side gives the normals that a map of the whole land would have.
    """
    at, low = np.round(at, 6), 0 if count < math.inf else -math.inf
    at = at.clip(low, count - 1)
    first, last = max(math.floor(at[0]) - 1, low), min(math.ceil(at[-1]) + 1, count - 1)
    return int(first), int(last - first) + 1, at - first


def _strided(grid: Grid, across: int, down: int, rect: Rect) -> Heights:
    """A rectangle of the grid that has only every `across`th column and every `down`th row."""
    left, top, right, bottom = rect.sides
    spanned = Rect(left * across, top * down, (right - 1) * across + 1, (bottom - 1) * down + 1)
    return np.ascontiguousarray(grid.partial(spanned)[spanned.slices][::down, ::across])


def _interpolated(values: Heights, at: Doubles) -> NDArray[Any]:
    """Linearly, along the first axis."""
    first = int(at[0])
    if np.array_equal(at, np.arange(first, first + len(at))):
        return values[first : first + len(at)]
    index = np.minimum(at.astype(np.intp), len(values) - 2)
    share = (at - index).astype(np.float32).reshape(-1, *[1] * (values.ndim - 1))
    return np.asarray(values[index] + (values[index + 1] - values[index]) * share)
