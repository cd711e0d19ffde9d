"""The surface itself: each cell is two triangles, split from (x, z) to (x + 1, z + 1)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import strips
from ..checks import Doubles, Heights
from .grid import Grid


def points(x: ArrayLike, z: ArrayLike) -> tuple[Doubles, Doubles]:
    """World coordinates as two arrays of one shape."""
    xs, zs = np.asarray(x), np.asarray(z)
    if xs.dtype.kind not in "iuf" or zs.dtype.kind not in "iuf":
        raise TypeError(f"x and z must be numbers or arrays of them, not {x!r} and {z!r}")
    xs, zs = np.broadcast_arrays(xs, zs)
    return xs, zs


def heights_at(grid: Grid, x: Doubles, z: Doubles) -> Doubles:
    """The surface's height at world points, or at the nearest edge for those outside."""
    result = np.empty(x.shape)
    out, x, z = result.reshape(-1), x.reshape(-1), z.reshape(-1)
    for part in strips(len(out), 1, samples=1 << 14):
        fx, fz, first, middle, last = _triangles(grid, x[part], z[part])
        out[part] = (middle - first) * np.maximum(fx, fz) + (last - middle) * np.minimum(fx, fz)
        out[part] += first
    return result


def normals_at(grid: Grid, x: Doubles, z: Doubles) -> Doubles:
    """The unit normals of the triangles under world points, with shape `(*x.shape, 3)`."""
    fx, fz, first, middle, last = _triangles(grid, x.reshape(-1), z.reshape(-1))
    along_x = np.where(fx >= fz, middle - first, last - middle) / grid.cell_size[0]
    along_z = np.where(fx >= fz, last - middle, middle - first) / grid.cell_size[1]
    return _upward(along_x, along_z).reshape(*x.shape, 3)


def sample_normals(grid: Grid) -> Heights:
    """A normal for each sample: central differences, one-sided on the border."""
    heights = grid.heights
    result = np.empty((*heights.shape, 3), np.float32)
    for rows in strips(*heights.shape):
        top = max(rows.start - 1, 0)
        along_z, along_x = np.array(
            np.gradient(heights[top : rows.stop + 1], *grid.cell_size[::-1])
        )
        result[rows] = _upward(along_x, along_z)[rows.start - top : rows.stop - top]
    return result


def _upward(along_x: NDArray[Any], along_z: NDArray[Any]) -> Doubles:
    inverse = 1 / np.sqrt(np.square(along_x, dtype=float) + np.square(along_z, dtype=float) + 1)
    return np.stack([(0 - along_x) * inverse, inverse, (0 - along_z) * inverse], axis=-1)


def _triangles(grid: Grid, x: Doubles, z: Doubles) -> tuple[NDArray[Any], ...]:
    """Where in its cell each point is, and its triangle's heights, the off-diagonal one second."""
    width, depth = grid.size
    fx, column = _cells(x, grid.origin[0], grid.cell_size[0], width)
    fz, row = _cells(z, grid.origin[1], grid.cell_size[1], depth)
    flat = grid.cells(row, column).reshape(-1)
    row *= width
    row += column
    corner = row.astype(np.intp)
    first, last = flat.take(corner), flat[width + 1 :].take(corner)
    corner += (fx < fz) * (width - 1)
    return fx, fz, first, flat[1:].take(corner).astype(float), last


def _cells(world: Doubles, origin: float, cell: float, count: int) -> tuple[Doubles, Doubles]:
    at = np.subtract(world, origin, dtype=float)
    if cell != 1:
        at /= cell
    at.clip(0, count - 1, out=at)
    if len(at) and np.isnan(at.max()):
        raise ValueError("x and z must be numbers, not NaN")
    index = np.floor(at.clip(0, count - 2))
    at -= index
    return at, index
