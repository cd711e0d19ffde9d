"""The pieces that plants and rocks are built from, with their shading in their colours."""

from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import Doubles
from ..land import materials
from ..steps.protocol import StepContext
from . import part, shapes
from .part import Part, unit

UP = np.array([0.0, 1.0, 0.0])
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))  # successive turns by it never line up


class Dice:
    """Seeded numbers: `dice(low, high, *shape)`."""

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
    stops = np.array([(*materials.rgb("color", name), 255) for name in colors.split()])
    places = np.linspace(0, 1, len(stops))
    along = np.asarray(along, float)
    return materials.linear(np.stack([np.interp(along, places, each) for each in stops.T], -1))


def outward(angles: ArrayLike) -> Doubles:
    """Level unit vectors."""
    angles = np.asarray(angles)
    return np.stack([np.sin(angles), np.zeros_like(angles), np.cos(angles)], axis=-1)


def surface(vertices: Doubles, faces: ArrayLike, colors: Doubles, normals: Doubles) -> Part:
    """A Part from arrays of any shape that end in a vertex's values."""
    colors = np.broadcast_to(colors, (*vertices.shape[:-1], 4)).reshape(-1, 4)
    normals = np.broadcast_to(normals, vertices.shape).reshape(-1, 3)
    return part.build(vertices.reshape(-1, 3), faces, colors, normals)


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
    dice: Dice,
    angles: Doubles,
    rises: Doubles,
    lengths: Doubles,
    *,
    widths: tuple[float, ...],
    droop: float,
    colors: str,
) -> Part:
    """Arching leaves from the origin, each a rib with a row of pointed leaflets down both sides.

    `rises` are the radians above level at which they start, and `droop` how many they lose.
    `widths`, one for each pair of leaflets, are shares of the length.
    """
    count, steps = len(angles), len(widths)
    out, side = outward(angles)[:, None], outward(angles + np.pi / 2)[:, None]
    along = np.linspace(0, 1, steps + 1)
    slant = (rises[:, None] - droop * along[:-1])[..., None]
    strides = (out * np.cos(slant) + UP * np.sin(slant)) * (lengths / steps)[:, None, None]
    rib = np.concatenate([np.zeros((count, 1, 3)), strides.cumsum(axis=1)], axis=1)
    reach = (lengths[:, None] * widths * dice(0.85, 1.15, count, steps))[..., None]
    tips = rib[:, 1:] + 0.15 * strides - 0.45 * reach * UP
    vertices = np.concatenate([rib, tips + side * reach, tips - side * reach], axis=1)
    at = np.arange(steps)
    faces = np.r_[np.c_[at, at + 1, steps + 1 + at], np.c_[at + 1, at, 2 * steps + 1 + at]]
    light = np.r_[0.15 + 0.6 * along, np.tile(0.45 + 0.4 * along[1:], 2)]
    light = light + 0.2 * np.sin(rises)[:, None] + dice(-0.15, 0.05, count, 1)
    normals = UP + 0.7 * unit(vertices)
    return surface(vertices, copies(faces, count), ramp(colors, light), normals)
