"""Which material shows most at a place."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import materials, triangles
from .endless_grid import Land
from .grid import Grid
from .materials import Material
from .paint import Paint

if TYPE_CHECKING:
    from ..render.look import Look


def material_at(
    land: Land, reference: Grid, paint: Paint, look: "Look", x: ArrayLike, z: ArrayLike
) -> Material | NDArray[Any]:
    """A Material, or for arrays an array of them. `reference` is as for `materials.scale`."""
    xs, zs = triangles.points(x, z)
    shape, xs, zs = xs.shape, xs.reshape(-1), zs.reshape(-1)
    layers = materials.resolve(look.palette)
    table, span = materials.table(layers), materials.span(reference, look)
    rows, columns = table.find(
        triangles.heights_at(land, xs, zs), triangles.normals_at(land, xs, zs)[:, 1], span
    )
    weights = table.weights[:, rows, columns]
    found = np.array(layers, object)[weights.argmax(axis=0)]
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
