"""Which material, and which biome, shows most at a place."""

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
from . import wetness


def material_at(
    landscape: Landscape, style: Style, x: ArrayLike, z: ArrayLike
) -> Material | NDArray[Any]:
    """A Material, or for arrays an array of them."""
    land, paint, palette = landscape.land, landscape.paint, style.palette
    span = zoning.span(land.reference, style)
    if isinstance(x, float | int) and isinstance(z, float | int):
        if style.regions:
            palette = style.palettes[region_at(land, style, x, z)]
        return _at_one_place(land, palette, span, paint, float(x), float(z))
    xs, zs = triangles.points(x, z)
    shape, xs, zs = xs.shape, xs.reshape(-1), zs.reshape(-1)
    heights = zoning.on_shore(
        triangles.heights_at(land, xs, zs), wetness.on_beach(land, xs, zs), span
    )
    upward = triangles.normals_at(land, xs, zs)[:, 1]
    regions = region_at(land, style, xs, zs) if style.regions else None
    found, most = np.empty(len(xs), object), np.empty(len(xs), np.float32)
    for number, palette in enumerate(style.palettes):
        table, own = zoning.table(palette), np.s_[:] if regions is None else regions == number
        rows, columns = table.find(heights[own], upward[own], span)
        weights = table.weights[:, rows, columns]
        found[own], most[own] = np.array(palette, object)[weights.argmax(0)], weights.max(0)
    if paint:
        indices, shares = paint.shares(xs, zs)
        at = np.flatnonzero(shares.any(axis=1))
        indices, shares = indices[at], shares[at]
        totals = np.einsum("nij,nj->ni", indices[:, :, None] == indices[:, None], shares)
        strongest = indices[np.arange(len(at)), totals.argmax(axis=1)]
        wins = totals.max(axis=1) >= most[at] * (1 - shares.sum(axis=1))
        found[at[wins]] = [paint.materials[index] for index in strongest[wins].tolist()]
    result: Material | NDArray[Any] = found.reshape(shape)[()]
    return result


def region_at(land: Land, style: Style, x: ArrayLike, z: ArrayLike) -> Any:
    """The number of the region that shows most: 0 for the Look's own, and then its biomes.

    Arrays give an array.
    """
    if style.regions:
        from .. import borders

        found = borders.of(style.regions, land)
        if isinstance(x, float | int) and isinstance(z, float | int) and math.isfinite(x + z):
            land.check(x, z)
            return found.strongest_at(x, z)
    xs, zs = triangles.points(x, z)
    shape, xs, zs = xs.shape, xs.reshape(-1), zs.reshape(-1)
    land.check_all(xs, zs)
    triangles.refuse_nan(xs, zs)
    return found.strongest(xs, zs).reshape(shape) if style.regions else np.zeros(shape, np.intp)


def _at_one_place(
    land: Land, palette: tuple[Material, ...], span: Pair, paint: Paint, x: float, z: float
) -> Material:
    """The same without arrays, whose overhead is too much for every footstep."""
    table = zoning.table(palette)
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
    return palette[weights.index(max(weights))]
