"""What a ray has picked, and where a ray meets a model."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import Doubles
from .model import Model
from .part import Part, unit
from .plant import Plant

FAINT = 0.1  # a blended surface with less alpha than this is not seen
SEAM = 1e-9  # triangles overlap by this share, so that no ray slips between two


class _Fields(NamedTuple):
    point: Doubles
    prop: Any  # a Prop, or None. This package is below the one that has Props.
    index: int | None  # type: ignore[assignment]
    distance: float


class Pick(_Fields):
    """What `Terrain.pick` found: an (x, y, z) array, the Prop and which of its copies, and how
    far away it is. `prop` and `index` are None for land, a wall, water and plants.

    `plant` is the Plant, or None. It is not one of the tuple's four items, which games unpack.
    """

    plant: Plant | None = None


def intersect(
    model: Model, origin: ArrayLike, direction: ArrayLike
) -> tuple[float, Doubles] | None:
    """The least t >= 0 for which `origin + t * direction` is on something visible, and the normal
    there, which faces the ray. All is in the model's own space."""
    start, step = np.asarray(origin, float), np.asarray(direction, float)
    hits = [hit for part in model._parts if (hit := _nearest(part, start, step))]
    return min(hits, key=lambda hit: hit[0], default=None)


def _nearest(part: Part, start: Doubles, step: Doubles) -> tuple[float, Doubles] | None:
    """Möller and Trumbore's test, on every triangle at once."""
    a, b, c = part.vertices[part.faces.T].astype(float)
    first, second, offset = b - a, c - a, start - a
    normal, swept = np.cross(first, second), np.cross(offset, step)
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = -1 / (normal @ step)
        u = np.einsum("ij,ij->i", second, swept) * scale
        v = -np.einsum("ij,ij->i", first, swept) * scale
        t = np.einsum("ij,ij->i", offset, normal) * scale
        met = np.flatnonzero((u >= -SEAM) & (v >= -SEAM) & (u + v <= 1 + SEAM) & (t >= 0))
    if part.alpha != "opaque":
        alpha = _alpha(part, part.faces[met], np.c_[1 - u[met] - v[met], u[met], v[met]])
        met = met[alpha >= (part.cutoff if part.alpha == "mask" else FAINT)]
    if not len(met):
        return None
    nearest = met[t[met].argmin()]
    return float(t[nearest]), unit(normal[nearest] * np.sign(scale[nearest]))


def _alpha(part: Part, faces: NDArray[np.uint32], weights: Doubles) -> Doubles:
    alpha: Doubles = (part.colors[faces, 3] * weights).sum(axis=1)
    if part.texture is None:
        return alpha
    uv = (part.uvs[faces] * weights[..., None]).sum(axis=1)
    size = np.array(part.texture.shape[1::-1])
    column, row = np.clip(part.wrapped(uv) * size, 0, size - 1).astype(int).T
    return np.asarray(alpha * part.texture[row, column, 3] / 255)
