"""Triangles that are drawn with one texture and one set of settings."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from itertools import compress
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import checks
from ..checks import Doubles
from .nodes import Node

Alpha: TypeAlias = Literal["opaque", "mask", "blend"]
Wrap: TypeAlias = Literal["repeat", "clamp", "mirror"]
Floats: TypeAlias = NDArray[np.float32]
Pixels: TypeAlias = NDArray[np.uint8]
VERTEX_ARRAYS = ("vertices", "normals", "colors", "uvs")
SETTINGS = ("crisp", "wraps", "alpha", "cutoff", "two_sided", "sway")


@dataclass(frozen=True, eq=False)
class Part:
    vertices: Floats  # (n, 3)
    normals: Floats  # (n, 3), of unit length
    colors: Floats  # (n, 4), linear RGBA
    uvs: Floats  # (n, 2); v = 0 is the texture's first row
    faces: NDArray[np.uint32]  # (m, 3), counter-clockwise from outside
    _: KW_ONLY
    texture: Pixels | None = None  # (height, width, 4), sRGB
    crisp: bool = False  # up close, texels are sharp squares, as in pixel art
    wraps: tuple[Wrap, Wrap] = ("repeat", "repeat")  # what lies beyond the texture, in u and in v
    alpha: Alpha = "opaque"
    cutoff: float = 0.5  # the alpha below which a "mask" is a hole
    two_sided: bool = True  # whether a back face can ever be seen
    sway: float = 0.0  # how far the wind moves the top, as a share of the height
    # The faces in runs, each as the file's node that it belongs to and its length. () for no nodes.
    owners: tuple[tuple[Node | None, int], ...] = ()

    def __post_init__(self) -> None:
        for name in (*VERTEX_ARRAYS, "faces"):
            kind = np.uint32 if name == "faces" else np.float32
            array = np.array(getattr(self, name), kind, order="C")
            array.flags.writeable = False
            checks.settle(self, **{name: array})

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from release 1.1 has one `repeats` flag in place of `wraps`."""
        vars(self).update(state)
        if "repeats" in state:
            checks.settle(self, wraps=wraps_of(vars(self).pop("repeats")))

    @property
    def repeats(self) -> bool:
        """Whether the texture goes on past its edge along either axis."""
        return self.wraps != ("clamp", "clamp")

    def wrapped(self, uvs: Doubles) -> Doubles:
        """Where (n, 2) texture coordinates fall within the texture, from 0 to 1."""
        by_mode = {"repeat": uvs % 1, "clamp": uvs.clip(0, 1), "mirror": 1 - abs(uvs % 2 - 1)}
        return np.column_stack([by_mode[mode][:, axis] for axis, mode in enumerate(self.wraps)])

    def transformed(self, matrix: Doubles, offset: ArrayLike = 0.0) -> "Part":
        """A copy with each vertex at `matrix @ vertex + offset`. Faces still point outward."""
        mirrored = np.linalg.det(matrix) < 0
        vertices = self.vertices @ matrix.T + np.asarray(offset)
        check_vertices(vertices)
        return self.but(
            vertices=vertices,
            normals=unit(self.normals @ normal_matrix(matrix).T),
            faces=self.faces[:, ::-1] if mirrored else self.faces,
        )

    def without(self, nodes: set[Node]) -> "Part | None":
        """A copy without the faces of those nodes, or None if it has no others."""
        stays = [node not in nodes for node, _ in self.owners]
        if all(stays):
            return self
        if not any(stays):
            return None
        faces = self.faces[np.repeat(stays, [length for _, length in self.owners])]
        rows, faces = np.unique(faces, return_inverse=True)
        arrays = {name: getattr(self, name)[rows] for name in VERTEX_ARRAYS}
        owners = tuple(compress(self.owners, stays))
        return self.but(faces=faces.reshape(-1, 3), owners=owners, **arrays)

    def but(self, **changes: Any) -> "Part":
        """A copy with some fields changed."""
        return replace(self, **changes)


def wraps_of(repeats: bool) -> tuple[Wrap, Wrap]:
    """The wrap modes of a texture that repeats along both axes, or is clamped along both."""
    return ("repeat", "repeat") if repeats else ("clamp", "clamp")


def build(
    vertices: ArrayLike,
    faces: ArrayLike,
    colors: ArrayLike = (1, 1, 1, 1),
    normals: ArrayLike | None = None,
    uvs: ArrayLike = (0, 0),
    **settings: Any,
) -> Part:
    """A Part. `colors` and `uvs` may be one value for all vertices.

    With no `normals` it is shaded flat, and each face gets three vertices of its own.
    """
    count, faces = len(np.asarray(vertices)), np.asarray(faces)
    arrays: dict[str, Any] = {
        "vertices": np.asarray(vertices),
        "colors": np.broadcast_to(colors, (count, 4)),
        "uvs": np.broadcast_to(uvs, (count, 2)),
    }
    if normals is None:
        normals = np.repeat(face_normals(arrays["vertices"], faces), 3, axis=0)
        arrays = {name: array[faces.ravel()] for name, array in arrays.items()}
        faces = np.arange(faces.size).reshape(-1, 3)
    arrays |= {"normals": unit(normals), "faces": faces}
    return Part(**arrays, **settings)


def merge(parts: Iterable[Part]) -> tuple[Part, ...]:
    """Join the parts that share a texture and settings, since each part costs a draw call."""
    groups: dict[tuple[object, ...], list[Part]] = {}
    for part in parts:
        key = id(part.texture), *(getattr(part, name) for name in SETTINGS)
        groups.setdefault(key, []).append(part)
    return tuple(group[0] if len(group) == 1 else _join(group) for group in groups.values())


def _join(parts: list[Part]) -> Part:
    arrays = {name: np.concatenate([getattr(p, name) for p in parts]) for name in VERTEX_ARRAYS}
    owners = []
    if any(p.owners for p in parts):
        owners = [run for p in parts for run in p.owners or [(None, len(p.faces))]]
    return parts[0].but(faces=joined_faces(parts), owners=tuple(owners), **arrays)


def joined_faces(parts: Iterable[Part]) -> NDArray[np.uint32]:
    """The faces of all the parts, renumbered for one array that holds all their vertices."""
    faces, start = [], 0
    for part in parts:
        faces.append(part.faces + np.uint32(start))
        start += len(part.vertices)
    return np.concatenate(faces)


def face_normals(vertices: ArrayLike, faces: ArrayLike) -> Doubles:
    """A normal for each face, whose length is twice the triangle's area."""
    a, b, c = np.asarray(vertices, float)[np.asarray(faces).T]
    return np.cross(b - a, c - a)


def normal_matrix(matrices: Doubles) -> Doubles:
    """The matrices that transform normals: the inverse transposes, times some positive number.

    They are made of cofactors, so that a matrix that flattens a shape has one too.
    """
    # With the first two rows and columns repeated after the last, each minor is a plain slice.
    m = matrices.take([0, 1, 2, 0, 1], axis=-2).take([0, 1, 2, 0, 1], axis=-1)
    cofactors = m[..., 1:4, 1:4] * m[..., 2:, 2:] - m[..., 1:4, 2:] * m[..., 2:, 1:4]
    determinants = (matrices[..., :1, :] * cofactors[..., :1, :]).sum(axis=-1, keepdims=True)
    return np.where(determinants < 0, -cofactors, cofactors)


def unit(vectors: ArrayLike) -> Doubles:
    """Vectors scaled to a length of 1. One that is zero or not finite becomes straight up."""
    vectors = np.asarray(vectors, float)
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    usable = np.isfinite(length) & (length > 0)
    return np.where(usable, vectors / np.where(usable, length, 1), (0.0, 1.0, 0.0))


def rotation(heading: float = 0, pitch: float = 0, roll: float = 0) -> Doubles:
    """The matrix of three angles in degrees.

    `heading` turns clockwise as seen from above, `pitch` lifts the front (+Z), and `roll` lowers
    the right side (-X).
    """
    angles = np.radians([-heading, -pitch, roll])
    (ch, cp, cr), (sh, sp, sr) = np.cos(angles), np.sin(angles)
    about_y = np.array([[ch, 0, sh], [0, 1, 0], [-sh, 0, ch]])
    about_x = np.array([[1, 0, 0], [0, cp, -sp], [0, sp, cp]])
    about_z = np.array([[cr, -sr, 0], [sr, cr, 0], [0, 0, 1]])
    return np.asarray(about_y @ about_x @ about_z)


def check_vertices(vertices: NDArray[Any]) -> None:
    good = (np.abs(vertices.astype(float)) <= checks.MAX_LENGTH).all(axis=1)
    if not good.all():
        raise ValueError(
            f"vertices must be finite (not NaN or infinite) and within {checks.MAX_LENGTH:g} of "
            f"zero, but vertex {good.argmin()} is {vertices[good.argmin()].tolist()}"
        )
