"""Checks of the arrays that a mesh is made from, whether they come from a game or a file."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..checks import Doubles
from ..land import srgb
from . import part
from .part import Part

MAX_TRIANGLES = 1_000_000


def from_arrays(vertices: object, faces: object, colors: Any) -> Part:
    points, triangles = checked(vertices, faces)
    rgba = linear_rgba("white" if colors is None else colors)
    if rgba.ndim == 2 and len(rgba) != len(points):
        if len(rgba) != len(triangles):
            raise ValueError(
                f"colors must be one colour, one for each of the {len(points):,} vertices or one "
                f"for each of the {len(triangles):,} faces, not {len(rgba):,}"
            )
        points, rgba = points[triangles.ravel()], np.repeat(rgba, 3, axis=0)
        triangles = np.arange(len(points)).reshape(-1, 3)
    return part.build(points, triangles, rgba, alpha=alpha_mode(rgba))


def checked(vertices: object, faces: object) -> tuple[NDArray[Any], NDArray[Any]]:
    """Both as (n, 3) arrays, with every vertex finite and every index in range."""
    points = _triples("vertices", vertices, "iuf", "(x, y, z)")
    triangles = _triples("faces", faces, "iu", "three whole numbers, which are rows of vertices")
    check_count(len(triangles))
    part.check_vertices(points)
    wrong = ((triangles < 0) | (triangles >= len(points))).any(axis=1)
    if wrong.any():
        raise ValueError(
            f"faces must count vertices from 0 to {len(points) - 1:,}, but face {wrong.argmax()} "
            f"is {triangles[wrong.argmax()].tolist()}"
        )
    return points, triangles


def check_count(triangles: int, error: type[ValueError] = ValueError) -> None:
    if triangles > MAX_TRIANGLES:
        raise error(
            f"a model may have up to {MAX_TRIANGLES:,} triangles, not {triangles:,}: simplify it, "
            "as Blender's Decimate modifier does"
        )


def finite_uvs(uvs: Doubles) -> Doubles:
    """Texture coordinates with 0 in place of NaN and infinity, which exporters give to slivers."""
    return np.where(np.abs(uvs) <= checks.MAX_LENGTH, uvs, 0)


def _triples(name: str, value: object, kinds: str, row: str) -> NDArray[Any]:
    rule = f"{name} must be an (n, 3) array, each row {row}"
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{rule}, but the rows differ in length") from None
    if array.size == 0:
        raise ValueError(f"{name} is empty: a model needs at least one triangle")
    if array.dtype.kind not in kinds:
        raise TypeError(f"{rule}, not of {array.dtype}")
    if array.ndim != 2 or array.shape[1] != 3:
        raise ValueError(f"{rule}, not of shape {array.shape}")
    return array


def linear_rgba(colors: Any, name: str = "colors", *, may_be_faint: bool = False) -> Doubles:
    """One colour as pygame takes it, or a sequence of them, as linear RGBA from 0 to 1.

    Floats that are all 1 or less are refused, unless `may_be_faint`: they were probably meant on
    a scale of 0 to 1, and would be drawn black.
    """
    if isinstance(colors, str):
        colors = srgb.channels(name, colors)
    elif not np.iterable(colors):
        raise TypeError(f"{name} must be a name, '#rrggbb' or (r, g, b), not {colors!r}")
    elif not isinstance(colors, np.ndarray) or colors.dtype.kind in "UO":
        colors = list(colors)
        if all(np.iterable(each) for each in colors):
            rows = [srgb.channels(name, c) if isinstance(c, str) else tuple(c) for c in colors]
            mixed = len({len(row) for row in rows}) > 1
            colors = [(*row, 255)[:4] for row in rows] if mixed else rows
    values = checks.numbers(name, colors)
    if values.shape == (0,):
        values = values.reshape(0, 4)
    if values.ndim > 2 or values.shape[-1] not in (3, 4):
        raise ValueError(f"{name} must be (r, g, b) or (r, g, b, a), not of shape {values.shape}")
    if not ((values >= 0) & (values <= 255)).all():
        raise ValueError(f"{name} must be from 0 to 255, not {values.min():g} to {values.max():g}")
    faint = 0 < values.max(initial=0) <= 1
    if faint and not may_be_faint and np.asarray(colors).dtype.kind == "f":
        raise ValueError(f"{name} must run from 0 to 255, as in pygame, not to 1: multiply by 255")
    alpha = values[..., 3:] / 255 if values.shape[-1] == 4 else np.ones_like(values[..., :1])
    return np.concatenate([srgb.linear(values[..., :3]), alpha], axis=-1)


def alpha_mode(rgba: Doubles) -> part.Alpha:
    return "blend" if (rgba[..., 3] < 1).any() else "opaque"
