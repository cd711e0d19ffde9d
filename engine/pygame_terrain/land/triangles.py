"""The surface itself: each cell is two triangles, split from (x, z) to (x + 1, z + 1)."""

from math import floor, sqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import strips
from ..checks import MAX_LENGTH, Doubles, Heights
from ..rect import Rect
from ..tiles import groups
from .grid import Grid
from .worlds.endless_grid import CHUNK, CHUNK_BITS, EndlessGrid, Land

NOT_NAN = "x and z must be numbers, not NaN"


def points(x: ArrayLike, z: ArrayLike) -> tuple[Doubles, Doubles]:
    """World coordinates as two arrays of one shape."""
    xs, zs = np.asarray(x), np.asarray(z)
    if xs.dtype.kind not in "iuf" or zs.dtype.kind not in "iuf":
        raise TypeError(f"x and z must be numbers or arrays of them, not {x!r} and {z!r}")
    xs, zs = np.broadcast_arrays(xs, zs)
    return xs, zs


def refuse_nan(x: Doubles, z: Doubles) -> None:
    if np.isnan(x).any() or np.isnan(z).any():
        raise ValueError(NOT_NAN)


def plane_at(land: Land, x: float, z: float) -> tuple[float, float, float]:
    """The height at one point, and its triangle's rise for each unit along x and along z.

    It equals `heights_at` and `_gradients`, in floats, which are many times faster for one point.
    """
    cell_x, cell_z = land.cell_size
    if isinstance(land, EndlessGrid):
        u, v = x / cell_x, z / cell_z
        if not abs(u) + abs(v) + abs(x) + abs(z) < MAX_LENGTH:
            land.check(x, z)
        column, row = floor(u), floor(v)
        flat = land.chunk(column >> CHUNK_BITS, row >> CHUNK_BITS).scalars[0]
        width = CHUNK + 1
        corner = row % CHUNK * width + column % CHUNK
    else:
        flat, west, north, _, _, last_x, last_z, width = land.scalars
        u, v = (x - west) / cell_x, (z - north) / cell_z
        if 0.0 <= u < last_x and 0.0 <= v < last_z:
            column, row = floor(u), floor(v)
        elif u != u or v != v:
            raise ValueError(NOT_NAN)
        else:
            u, v = min(max(u, 0.0), last_x), min(max(v, 0.0), last_z)
            column, row = floor(min(u, last_x - 1)), floor(min(v, last_z - 1))
        if land.pending:
            land.partial(Rect(column, row, column + 2, row + 2))
        corner = row * width + column
    u -= column
    v -= row
    first, last = flat[corner], flat[corner + width + 1]
    if u >= v:
        middle = flat[corner + 1]
        along_x, along_z = middle - first, last - middle
    else:
        middle = flat[corner + width]
        along_x, along_z = last - middle, middle - first
    return first + along_x * u + along_z * v, along_x / cell_x, along_z / cell_z


def normal_of(along_x: float, along_z: float) -> Doubles:
    """The unit normal of one plane."""
    inverse = 1 / sqrt(along_x * along_x + along_z * along_z + 1)
    return np.array(((0 - along_x) * inverse, inverse, (0 - along_z) * inverse))


def heights_at(land: Land, x: Doubles, z: Doubles) -> Doubles:
    """The surface's height at world points, or at the nearest edge for those outside."""
    result = np.empty(x.shape)
    out, x, z = result.reshape(-1), x.reshape(-1), z.reshape(-1)
    # Strips stay in the processor's cache, but each would have a World make its chunks again.
    for part in strips(len(out), 1, samples=len(out) if land.endless else 1 << 14):
        out[part] = _heights(*_triangles(land, x[part], z[part]))
    return result


def heights_in_cells(grid: Grid, u: Doubles, v: Doubles) -> Doubles:
    """`heights_at`, for points that are counted in cells from the first sample."""
    return _heights(*_grid_triangles(grid, u, v))


def normals_at(land: Land, x: Doubles, z: Doubles) -> Doubles:
    """The unit normals of the triangles under world points, with shape `(*x.shape, 3)`."""
    return _upward(*_gradients(land, x, z)).reshape(*x.shape, 3)


def slopes_at(land: Land, x: Doubles, z: Doubles) -> Doubles:
    """The slopes of the triangles under world points, in degrees."""
    slopes: Doubles = np.degrees(np.arctan(np.hypot(*_gradients(land, x, z))))
    return slopes.reshape(x.shape)


def heights_and_slopes(land: Land, x: Doubles, z: Doubles) -> tuple[Doubles, Doubles]:
    """`heights_at` and `slopes_at` for flat arrays, at little more than the cost of one."""
    corners = _triangles(land, x, z)
    return _heights(*corners), np.degrees(np.arctan(np.hypot(*_rises(land, *corners))))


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


def _heights(fx: Doubles, fz: Doubles, first: Doubles, middle: Doubles, last: Doubles) -> Doubles:
    heights = (middle - first) * np.maximum(fx, fz) + (last - middle) * np.minimum(fx, fz)
    heights += first
    return heights


def _gradients(land: Land, x: Doubles, z: Doubles) -> tuple[Doubles, Doubles]:
    return _rises(land, *_triangles(land, x.reshape(-1), z.reshape(-1)))


def _rises(
    land: Land, fx: Doubles, fz: Doubles, first: Doubles, middle: Doubles, last: Doubles
) -> tuple[Doubles, Doubles]:
    along_x = np.where(fx >= fz, middle - first, last - middle) / land.cell_size[0]
    along_z = np.where(fx >= fz, last - middle, middle - first) / land.cell_size[1]
    return along_x, along_z


def _triangles(land: Land, x: Doubles, z: Doubles) -> tuple[NDArray[Any], ...]:
    """Where in its cell each point is, and its triangle's heights, the off-diagonal one second."""
    if isinstance(land, EndlessGrid):
        return _endless_triangles(land, x, z)
    (west, north), (cell_x, cell_z) = land.origin, land.cell_size
    return _grid_triangles(land, _in_cells(x, west, cell_x), _in_cells(z, north, cell_z))


def _grid_triangles(grid: Grid, u: Doubles, v: Doubles) -> tuple[NDArray[Any], ...]:
    width, depth = grid.size
    (fx, column), (fz, row) = _split(u, width), _split(v, depth)
    flat = grid.cells(row, column).reshape(-1)
    row *= width
    row += column
    corner = row.astype(np.intp)
    first, last = flat.take(corner), flat[width + 1 :].take(corner)
    corner += (fx < fz) * (width - 1)
    return fx, fz, first, flat[1:].take(corner).astype(float), last


def _endless_triangles(land: EndlessGrid, x: Doubles, z: Doubles) -> tuple[NDArray[Any], ...]:
    land.check_all(x, z)
    u, v = (
        np.divide(at, cell, dtype=float) for at, cell in zip((x, z), land.cell_size, strict=True)
    )
    column, row = np.floor(u).astype(np.int64), np.floor(v).astype(np.int64)
    fx, fz = u - column, v - row
    first = row % CHUNK * (CHUNK + 1) + column % CHUNK
    corners = np.stack([first, first + 1 + (fx < fz) * CHUNK, first + CHUNK + 2], axis=1)
    heights = np.empty(corners.shape)
    for across, down, inside in groups(column >> CHUNK_BITS, row >> CHUNK_BITS):
        heights[inside] = land.chunk(across, down).heights.take(corners[inside])
    return fx, fz, *heights.T


def _in_cells(world: Doubles, origin: float, cell: float) -> Doubles:
    at: Doubles = np.subtract(world, origin, dtype=float)
    if len(at) and np.isnan(at.max()):
        raise ValueError(NOT_NAN)
    if cell != 1:
        with np.errstate(over="ignore"):
            at /= cell
    return at


def _split(at: Doubles, samples: int) -> tuple[Doubles, Doubles]:
    """How far into its cell each coordinate is, and which cell that is."""
    at = at.clip(0, samples - 1)
    index = np.floor(at.clip(0, samples - 2))
    at -= index
    return at, index
