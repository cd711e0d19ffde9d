"""Which material shows most at a place."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...checks import Pair
from .. import triangles, zoning
from ..landscape import Landscape
from ..layers.paint import Paint
from ..materials import Material
from ..style import Style
from ..worlds.endless_grid import Land
from ..zoning import PaletteTable
from . import wetness


def material_at(
    landscape: Landscape, style: Style, x: ArrayLike, z: ArrayLike
) -> Material | NDArray[Any]:
    """A Material, or for arrays an array of them."""
    land, paint, palette = landscape.land, landscape.paint, style.palette
    table, span = zoning.table(palette), zoning.span(land.reference, style)
    if isinstance(x, float | int) and isinstance(z, float | int):
        return _at_one_place(land, table, span, paint, float(x), float(z))
    xs, zs = triangles.points(x, z)
    shape, xs, zs = xs.shape, xs.reshape(-1), zs.reshape(-1)
    heights = zoning.on_shore(
        triangles.heights_at(land, xs, zs), wetness.on_beach(land, xs, zs), span
    )
    rows, columns = table.find(heights, triangles.normals_at(land, xs, zs)[:, 1], span)
    weights = table.weights[:, rows, columns]
    found = np.array(palette, object)[weights.argmax(axis=0)]
    if paint:
        indices, shares = paint.shares(xs, zs)
        at = np.flatnonzero(shares.any(axis=1))
        indices, shares = indices[at], shares[at]
        totals = np.einsum("nij,nj->ni", indices[:, :, None] == indices[:, None], shares)
        strongest = indices[np.arange(len(at)), totals.argmax(axis=1)]
        wins = totals.max(axis=1) >= weights[:, at].max(axis=0) * (1 - shares.sum(axis=1))
        found[at[wins]] = [paint.materials[index] for index in strongest[wins].tolist()]
    result: Material | NDArray[Any] = found.reshape(shape)[()]
    return result


def _at_one_place(
    land: Land, table: PaletteTable, span: Pair, paint: Paint, x: float, z: float
) -> Material:
    """The same without arrays, whose overhead is too much for every footstep."""
    height, along_x, along_z = triangles.plane_at(land, x, z)
    (zero, one), (stretch, shift) = span, table.to_column
    if land.water is not None and wetness.on_beach(land, np.array(x), np.array(z)):
        height = min(height, zero)
    column = min(max((height - zero) / (one - zero) * stretch + shift, 0), table.COLUMNS - 1)
    row = min(math.sqrt(1 - 1 / math.hypot(along_x, along_z, 1)) * table.ROWS, table.ROWS - 1)
    weights: list[float] = table.weights[:, int(row), int(column)].tolist()
    if shares := paint.shares_at(x, z):
        index = max(shares, key=shares.__getitem__)
        if shares[index] >= max(weights) * (1 - sum(shares.values())):
            return paint.materials[index]
    return table.palette[weights.index(max(weights))]
