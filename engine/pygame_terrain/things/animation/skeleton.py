"""A tree of nodes, each of which is placed within its parent."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ...checks import Doubles

NO_PARENT = -1


class Transforms(NamedTuple):
    """A row for each of n things, which is scaled, then rotated, then translated."""

    translation: Doubles  # (n, 3)
    rotation: Doubles  # (n, 3, 3)
    scale: Doubles  # (n, 3)

    @classmethod
    def identity(cls, count: int) -> Self:
        return cls(np.zeros((count, 3)), np.tile(np.eye(3), (count, 1, 1)), np.ones((count, 3)))

    def matrices(self) -> Doubles:
        """(n, 4, 4)."""
        matrices = np.zeros((len(self.scale), 4, 4))
        matrices[:, :3, :3] = self.rotation * self.scale[:, None, :]
        matrices[:, :3, 3], matrices[:, 3, 3] = self.translation, 1
        return matrices

    def set_matrix(self, row: int, matrix: Doubles) -> None:
        """Split a 4 x 4 matrix into one row. Any shear stays in the rotation, so none is lost."""
        linear = matrix[:3, :3]
        scale = np.linalg.norm(linear, axis=0) * (-1 if np.linalg.det(linear) < 0 else 1, 1, 1)
        self.translation[row], self.scale[row] = matrix[:3, 3], scale
        self.rotation[row] = np.divide(linear, scale, out=np.eye(3), where=scale != 0)


@dataclass(frozen=True, eq=False)
class Skeleton:
    parents: dict[int, int]  # by each node's number; a parent comes before its children
    rest: Transforms

    @cached_property
    def shear(self) -> Doubles:
        """The most that each node's rotation lengthens a vector: 1, unless it is sheared."""
        return np.asarray(np.linalg.norm(self.rest.rotation, 2, axis=(1, 2)))

    def world(self, transforms: Transforms) -> Doubles:
        """Each node's (4, 4) matrix to the model's space, given its transform in its parent."""
        matrices = transforms.matrices()
        for node, parent in self.parents.items():
            if parent != NO_PARENT:
                matrices[node] = matrices[parent] @ matrices[node]
        return matrices


def rotations(quaternions: Doubles) -> Doubles:
    """(n, 3, 3) matrices from (x, y, z, w) of any length. All zeros means no rotation."""
    x, y, z, w = quaternions.T
    squared = (quaternions * quaternions).sum(axis=1)
    rows = [
        [-y * y - z * z, x * y - z * w, x * z + y * w],
        [x * y + z * w, -x * x - z * z, y * z - x * w],
        [x * z - y * w, y * z + x * w, -x * x - y * y],
    ]
    factor = 2 / np.where(squared < 1e-15, np.inf, squared)
    return np.asarray(np.eye(3) + (np.array(rows) * factor).transpose(2, 0, 1))
