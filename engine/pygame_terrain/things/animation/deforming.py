"""A mesh as its morph targets, and then its node or its bones, shape it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...checks import Doubles, Indices
from .. import part


class Shape(NamedTuple):
    """The arrays of a Part that a pose can change."""

    vertices: Doubles
    normals: Doubles
    faces: NDArray[Any]

    def transformed(self, matrix: Doubles) -> "Shape":
        """Through a 4 x 4 matrix, and still right side out."""
        linear = matrix[:3, :3]
        return Shape(
            self.vertices @ linear.T + matrix[:3, 3],
            part.unit(self.normals @ part.normal_matrix(linear).T),
            self.faces[:, ::-1] if np.linalg.det(linear) < 0 else self.faces,
        )


class Morphs(NamedTuple):
    """What each of t morph targets adds to each of n vertices, for each unit of its weight."""

    vertices: NDArray[Any]  # (t, n, 3)
    normals: NDArray[Any] | None  # (t, n, 3), unless no target changes them
    weights: Doubles  # (t,), at rest; the deformer's own arrays already include these


class Skin(NamedTuple):
    """How n vertices follow j joints, of which each vertex has k."""

    nodes: Indices  # (j,): the node that each joint is
    binds: Doubles  # (j, 4, 4): from the mesh's space to each joint's
    joints: Indices  # (n, k)
    weights: Doubles  # (n, k), each row adding up to 1

    def matrices(self, world: Doubles) -> Doubles:
        """(n, 3, 4): each vertex's matrix, which is the weighted sum of those of its joints."""
        palette = (world[self.nodes] @ self.binds)[:, :3].reshape(-1, 12)
        blend = np.zeros((len(self.joints), 12))
        for joint, weight in zip(self.joints.T, self.weights.T, strict=True):
            blend += palette.take(joint, axis=0) * weight[:, None]
        return blend.reshape(-1, 3, 4)


@dataclass(frozen=True, eq=False)
class Deformer:
    """One primitive of a mesh, as the file stores it, with all that moves its vertices."""

    vertices: Doubles
    normals: Doubles | None  # with None, faces are flat, and each has three vertices in a row
    faces: NDArray[Any]
    node: int
    instance: Doubles  # (4, 4): where this copy is within its node
    morphs: Morphs | None = None
    skin: Skin | None = None  # a skinned mesh ignores its own node's transform

    def shape(self, world: Doubles, weights: Doubles | None = None) -> Shape:
        """`world` holds every node's matrix. With no morph `weights`, those at rest are used."""
        vertices, normals, faces = self.vertices, self.normals, self.faces
        if self.morphs is not None and weights is not None:
            weights = weights[: len(self.morphs.weights)] - self.morphs.weights
            used = np.flatnonzero(weights)
            vertices = vertices + np.tensordot(weights[used], self.morphs.vertices[used], 1)
            if normals is not None and self.morphs.normals is not None:
                normals = normals + np.tensordot(weights[used], self.morphs.normals[used], 1)
        if self.skin is not None:
            matrices = self.skin.matrices(world)
            linear = matrices[:, :, :3]
            vertices = np.einsum("nij,nj->ni", linear, vertices) + matrices[:, :, 3]
            if normals is not None:
                normals = np.einsum("nij,nj->ni", part.normal_matrix(linear), normals)
            mirrored = np.linalg.det(linear[faces[:, 0]]) < 0
            faces = np.where(mirrored[:, None], faces[:, ::-1], faces)
        if normals is None:
            normals = np.repeat(part.unit(part.face_normals(vertices, faces)), 3, axis=0)
        else:
            normals = part.unit(normals)
        shape = Shape(vertices, normals, faces)
        return shape if self.skin else shape.transformed(world[self.node] @ self.instance)

    def radii(self) -> tuple[Doubles, Doubles]:
        """How far the vertices lie from each of the j joints, or from the one node.

        Returns that at rest, as (j,), and the most that a unit of each morph adds, as (j, t).
        """
        if self.skin is None:
            binds, joints = self.instance[None], np.zeros((len(self.vertices), 1), np.intp)
            weights = np.ones(joints.shape)
        else:
            _, binds, joints, weights = self.skin
        radii = np.zeros(len(binds))
        for joint, weight in zip(joints.T, weights.T, strict=True):
            bind = binds[joint, :3]
            local = np.einsum("nij,nj->ni", bind[:, :, :3], self.vertices) + bind[:, :, 3]
            np.maximum.at(radii, joint, np.linalg.norm(local, axis=1) * (weight > 0))
        offsets = np.zeros((0, 1, 3)) if self.morphs is None else self.morphs.vertices
        longest = np.linalg.norm(offsets, axis=2).max(axis=1)
        return radii, np.outer(np.linalg.norm(binds[:, :3, :3], axis=(1, 2)), longest)
