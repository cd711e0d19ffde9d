"""Simple solids, centred on the origin."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import Doubles
from . import part
from .part import Part

FEWEST_SMOOTH_SIDES = 9  # a solid with fewer is meant as a prism or a pyramid


def box(size: ArrayLike) -> Part:
    corners = np.indices((2, 2, 2)).reshape(3, -1).T - 0.5
    quads = np.array(
        [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
    )
    faces = quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    return part.build(corners * np.asarray(size), faces, two_sided=False)


def sphere(radius: float, sides: int) -> Part:
    latitude = np.linspace(-np.pi / 2, np.pi / 2, 2 * max(1, sides // 4) + 1)
    profile = np.c_[np.cos(latitude), np.sin(latitude)]
    profile[[0, -1], 0] = 0
    return lathe(radius * profile, profile, sides)


def frustum(bottom: float, top: float, height: float, sides: int) -> Part:
    """A cylinder or a cone, by the radii of its ends."""
    low, high, outward = -height / 2, height / 2, (height, bottom - top)
    pieces = [
        lathe([(0, low), (bottom, low)], [(0, -1)] * 2, sides),
        lathe([(bottom, low), (top, high)], [outward] * 2, sides),
    ]
    if top:
        pieces.append(lathe([(top, high), (0, high)], [(0, 1)] * 2, sides))
    return part.merge(pieces)[0]


def lathe(profile: ArrayLike, normals: ArrayLike, sides: int) -> Part:
    """A profile spun about the Y axis. Its points and its normals are both rows of (radius, y)."""
    vertices = spin(profile, sides).reshape(-1, 3)
    faces = tube_faces(len(vertices) // sides, sides)
    # Where a ring has a radius of 0, half of the triangles have no area, and are dropped.
    faces = faces[part.face_normals(vertices, faces).any(axis=1)]
    smooth = spin(normals, sides).reshape(-1, 3) if sides >= FEWEST_SMOOTH_SIDES else None
    return part.build(vertices, faces, normals=smooth, two_sided=False)


def spin(profile: ArrayLike, sides: int) -> Doubles:
    """A ring of `sides` points for each (radius, y), as an array of [ring, side, xyz]."""
    radius, y = np.asarray(profile, float).T[..., None]
    angle = 2 * np.pi * np.arange(sides) / sides
    return np.stack(np.broadcast_arrays(radius * np.sin(angle), y, radius * np.cos(angle)), -1)


def tube_faces(rings: int, sides: int) -> NDArray[np.intp]:
    """The triangles between each of `spin`'s rings and the next."""
    here = np.arange(rings * sides).reshape(rings, sides)
    beside = np.roll(here, -1, axis=1)
    corners = here[:-1], beside[:-1], beside[1:], here[:-1], beside[1:], here[1:]
    return np.stack(corners, axis=-1).reshape(-1, 3)
