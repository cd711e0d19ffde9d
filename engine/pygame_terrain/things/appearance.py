"""Facts about a model or a sprite as a whole, such as its proportions and its mean colour."""

import hashlib
from weakref import WeakKeyDictionary

import numpy as np

from ..checks import Doubles, Pair
from ..land import srgb
from .model import Model
from .part import SETTINGS, VERTEX_ARRAYS, Part, Pixels, face_normals

MAX_CONVEXITY_TESTS = 1_000_000  # vertices times faces

_mean_colors = WeakKeyDictionary[Model, Doubles]()


def proportions(shape: Model | Pixels) -> Pair:
    """(width, height), in the shape's own units."""
    if not isinstance(shape, Model):
        return shape.shape[1], shape.shape[0]
    across, height, along = (shape.bounds[1] - shape.bounds[0]).tolist()
    if height == 0:
        raise ValueError("the model is flat, so it has no height to scale: give it some thickness")
    return (across + along) / 2, height


def fingerprint(shape: Model | Pixels) -> bytes:
    """A hash that is equal for shapes that draw the same."""
    if not isinstance(shape, Model):
        return hashlib.sha256(repr(shape.shape).encode() + shape.tobytes()).digest()
    digest = hashlib.sha256()
    for part in shape._parts:
        digest.update(repr([getattr(part, name) for name in SETTINGS]).encode())
        digest.update(b"" if part.texture is None else fingerprint(part.texture))
        for name in (*VERTEX_ARRAYS, "faces"):
            digest.update(getattr(part, name))
    return digest.digest()


def may_overlap_itself(part: Part) -> bool:
    """Whether a line of sight may cross two of its faces, as it cannot on a sheet or a ball."""
    if len(part.faces) * len(part.vertices) > MAX_CONVEXITY_TESTS:
        return True
    normals = face_normals(part.vertices, part.faces)
    lengths = np.linalg.norm(normals, axis=1)
    tolerance = 1e-4 * np.ptp(part.vertices, axis=0).max(initial=0)
    sound = lengths > tolerance**2
    normals, corners = normals[sound] / lengths[sound, None], part.vertices[part.faces[sound, 0]]
    in_front = part.vertices @ normals.T - (corners * normals).sum(axis=1)  # [vertex, face]
    return bool(((np.abs(in_front) if part.two_sided else in_front) > tolerance).any())


def mean_color(shape: Model | Pixels) -> Doubles:
    """Linear RGB, with each face counted by the area that it shows to the sky."""
    if not isinstance(shape, Model):
        return _weighted(srgb.linear(shape[..., :3]), shape[..., 3])
    if shape not in _mean_colors:
        _mean_colors[shape] = _mean_of_faces(shape)
    return _mean_colors[shape]


def _mean_of_faces(model: Model) -> Doubles:
    colors, weights = [], []
    for part in model._parts:
        texture = 1.0 if part.texture is None else mean_color(part.texture)
        area = np.linalg.norm(face_normals(part.vertices, part.faces), axis=1)
        colors.append(part.colors[part.faces, :3].mean(axis=1) * texture)
        weights.append(area * (1 + part.normals[part.faces, 1].mean(axis=1)))
    return _weighted(np.concatenate(colors), np.concatenate(weights))


def _weighted(colors: Doubles, weights: np.ndarray) -> Doubles:
    return np.asarray(np.average(colors.reshape(-1, 3), axis=0, weights=weights.ravel() + 1e-30))
