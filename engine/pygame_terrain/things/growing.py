"""The pieces that plants and rocks are built from, with their shading in their colours."""

from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import Doubles
from ..land import srgb
from ..steps.protocol import StepContext
from . import part, shapes
from .part import Part, unit

UP = np.array([0.0, 1.0, 0.0])
BARE = (-1, -1)  # the uv of whatever a cutout should leave whole
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))  # successive turns by it never line up
DROOP = 1.9  # radians that a frond bends through


class Dice:
    """Seeded random numbers: `dice(low, high, *shape)` gives an array, evenly between the two."""

    def __init__(self, stream: str) -> None:
        self._random = StepContext(stream, (1, 1), lambda fraction: None).random

    def __call__(self, low: float, high: float, *shape: int) -> Any:
        return low + (high - low) * self._random(*shape)

    def turns(self, count: int) -> Doubles:
        """Angles spread round a circle, but not quite evenly."""
        steps = np.arange(count) + self(-0.25, 0.25, count)
        return np.asarray(2 * np.pi * steps / count + self(0, 2 * np.pi))


def ramp(colors: str, along: ArrayLike) -> Doubles:
    """Linear RGBA at shares of the way through `colors`, which are parted by spaces."""
    stops = np.array([(*srgb.rgb("color", name), 255) for name in colors.split()])
    places = np.linspace(0, 1, len(stops))
    along = np.asarray(along, float)
    return srgb.linear(np.stack([np.interp(along, places, each) for each in stops.T], -1))


def outward(angles: ArrayLike) -> Doubles:
    """Horizontal unit vectors at these angles from +z."""
    angles = np.asarray(angles)
    return np.stack([np.sin(angles), np.zeros_like(angles), np.cos(angles)], axis=-1)


def surface(
    vertices: Doubles,
    faces: ArrayLike,
    colors: Doubles,
    normals: Doubles,
    uvs: ArrayLike = BARE,
) -> Part:
    """A Part from arrays of any shape, whose last axis holds one vertex's values."""

    def rows(values: ArrayLike, width: int) -> Doubles:
        return np.broadcast_to(values, (*vertices.shape[:-1], width)).reshape(-1, width)

    return part.build(rows(vertices, 3), faces, rows(colors, 4), rows(normals, 3), rows(uvs, 2))


def copies(faces: ArrayLike, count: int) -> NDArray[np.intp]:
    """The faces of `count` pieces of one pattern, whose vertices are laid end to end."""
    faces = np.asarray(faces)
    return np.asarray(faces + (faces.max() + 1) * np.arange(count)[:, None, None]).reshape(-1, 3)


def limb(path: ArrayLike, radii: ArrayLike, colors: Doubles, sides: int) -> Part:
    """An open tube round a path. A last radius of 0 closes it in a point."""
    path, radii = np.asarray(path, float), np.asarray(radii, float)
    along = unit(np.gradient(path, axis=0))
    askew = np.eye(3)[np.abs(along).max(axis=0).argmin()]  # the axis that the path least follows
    across = unit(np.cross(along, askew))
    x, _, z = shapes.spin([(1, 0)], sides)[0].T[..., None]
    normals = x * across[:, None] + z * np.cross(across, along)[:, None]
    faces = shapes.tube_faces(len(path), sides)
    if radii[-1] == 0:
        faces = np.delete(faces, np.s_[1 - 2 * sides :: 2], axis=0)
    vertices = path[:, None] + radii[:, None, None] * normals
    return surface(vertices, faces, colors.reshape(len(path), -1, 4), normals)


def rosettes(hubs: Doubles, rims: Doubles) -> tuple[Doubles, NDArray[np.intp]]:
    """Triangle fans from `hubs[n]` to closed `rims[n, k]`, as vertices [n, 1 + k] and faces."""
    rim = np.arange(rims.shape[1])
    fan = np.c_[np.zeros_like(rim), 1 + rim, 1 + np.roll(rim, -1)]
    return np.concatenate([hubs[:, None], rims], axis=1), copies(fan, len(hubs))


def circles(axes: Doubles, angles: Doubles) -> Doubles:
    """Unit vectors at `angles[n, k]` round each of `axes[n]`, counter-clockwise."""
    across = unit(np.cross(axes, (0.6, 0.1, 0.8)))[:, None]
    beside = np.cross(axes[:, None], across)
    return np.asarray(np.cos(angles)[..., None] * across + np.sin(angles)[..., None] * beside)


def dome(count: int, lowest: float, turn: float) -> Doubles:
    """Unit vectors spread evenly over a sphere, from its top down to y = `lowest`."""
    y = 1 - (1 - lowest) * (np.arange(count) + 0.5) / count
    level = outward(turn + GOLDEN_ANGLE * np.arange(count))
    return np.asarray(level * np.sqrt(1 - y * y)[:, None] + y[:, None] * UP)


def hull(points: Doubles) -> NDArray[np.intp]:
    """The faces of the convex hull of a few points, no four of them in one plane."""
    faces = _triples(len(points))
    normals = part.face_normals(points, faces)
    beyond = normals @ points.T - (normals * points[faces[:, 0]]).sum(axis=1, keepdims=True)
    return np.concatenate(
        [faces[beyond.max(axis=1) < 1e-9], faces[beyond.min(axis=1) > -1e-9, ::-1]]
    )


@cache
def _triples(count: int) -> NDArray[np.intp]:
    return np.array(list(combinations(range(count), 3)))


def fronds(
    dice: Dice, rises: Doubles, length: float, *, width: float, steps: int, colors: str
) -> Part:
    """Leaves that arch from the origin, folded along their ribs, for `cutouts.frond`.

    `rises` are the radians above level at which they start. `width` is a share of the length.
    """
    count, along = len(rises), np.linspace(0, 1, steps + 1)
    angles = GOLDEN_ANGLE * np.arange(count) + dice(0, 7)
    out, side = outward(angles)[:, None], outward(angles + np.pi / 2)[:, None]
    lengths = length * dice(0.85, 1.1, count, 1, 1)
    slant = (rises[:, None] - DROOP * along)[..., None]
    strides = (out * np.cos(slant) + UP * np.sin(slant)) * lengths / steps
    rib = strides.cumsum(axis=1) - strides
    sag = 0.55 * (out * np.sin(slant) - UP * np.cos(slant))
    vertices = np.stack(
        [rib + width / 2 * lengths * (sag + side), rib, rib + width / 2 * lengths * (sag - side)], 2
    )
    at = (3 * np.arange(steps)[:, None] + (0, 1)).reshape(-1, 1, 1)
    faces = (at + np.array([(0, 3, 4), (0, 4, 1)])).reshape(-1, 3)
    light = 0.2 + 0.5 * along[:, None] + (0, 0.12, 0) + 0.2 * np.sin(rises)[:, None, None]
    uvs = np.stack(np.broadcast_arrays((1, 0, 1), along[:, None]), axis=-1)
    shades = ramp(colors, light + dice(-0.15, 0.05, count, 1, 1))
    return surface(vertices, copies(faces, count), shades, UP + 0.7 * unit(vertices), uvs)
