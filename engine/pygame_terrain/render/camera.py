"""Where the land is seen from."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from pyglm import glm

from .. import checks
from ..checks import Doubles, Pair

Point: TypeAlias = "ArrayLike | glm.vec3 | glm.dvec3"


class Camera:
    """Looks from `position` at `target`, both (x, y, z), with `fov` vertical degrees.

    `near` and `far` are the clipping distances. By default nothing is too far to see, and the
    near plane keeps in proportion to the scene.
    """

    def __init__(
        self,
        position: Point,
        target: Point,
        *,
        fov: float = 60,
        near: float | None = None,
        far: float = math.inf,
    ) -> None:
        self.position, self.target = position, target
        self.fov, self.near, self.far = fov, near, far
        self._given: tuple[Doubles, Doubles] | None = None
        self._matrices((1, 1))

    @staticmethod
    def from_matrices(view: Any, projection: Any) -> "Camera":
        """A game's own camera: PyGLM matrices, or 4 x 4 arrays by rows or by columns.

        The projection is OpenGL's kind, perspective or orthographic. The result does not move.
        """
        given = _matrix("view", view), _matrix("projection", projection)
        world = np.linalg.inv(given[0])
        eye, back = world[:3, 3], world[:3, 2]
        camera = Camera(eye, eye - back * max(1, 1e-6 * np.abs(eye).max()))
        camera._given = given
        return camera

    def __repr__(self) -> str:
        position, target = (", ".join(f"{v:g}" for v in p) for p in (self._position, self._target))
        return f"{type(self).__name__}(({position}), ({target}), fov={self.fov:g})"

    @property
    def position(self) -> glm.dvec3:
        """Where the camera is. Assign any three numbers."""
        return self._position

    @position.setter
    def position(self, value: Point) -> None:
        self._position = glm.dvec3(*checks.vector("position", value))

    @property
    def target(self) -> glm.dvec3:
        """The point in the middle of the picture. Assign any three numbers."""
        return self._target

    @target.setter
    def target(self, value: Point) -> None:
        self._target = glm.dvec3(*checks.vector("target", value))

    def matrices(self, size: Pair) -> tuple[glm.mat4, glm.mat4]:
        """The (view, projection) that the land is drawn with in a viewport of `size` pixels."""
        view, projection = (glm.mat4(*m.T.ravel().tolist()) for m in self._matrices(size))
        return view, projection

    def ray(self, pixel: Pair, size: Pair) -> tuple[Doubles, Doubles]:
        """The (origin, unit direction) through a mouse position, ready for `raycast`."""
        view, projection = self._matrices(size)
        x, y = 2 * np.array(checks.several("pixel", pixel, 2, checks.number)) / size - 1
        ends = np.linalg.solve(projection, np.array([[x, x], [-y, -y], [-1, 0], [1, 1]]))
        near, beyond = (ends / ends[3]).T
        world = np.linalg.inv(view)[:3]
        origin = world[:, 3] if projection[3, 3] == 0 else world @ near
        direction = world @ (beyond - near)
        return np.asarray(origin, float), direction / np.linalg.norm(direction)

    def project(self, point: Point, size: Pair) -> Pair | None:
        """The pixel, from the top left, at which a world point shows; None if it is behind."""
        view, projection = self._matrices(size)
        x, y, _, w = (projection @ (view @ [*checks.vector("point", point), 1])).tolist()
        return ((1 + x / w) / 2 * size[0], (1 - y / w) / 2 * size[1]) if w > 0 else None

    def _near(self, distance: float) -> float:
        """The near plane when none is given, for a target `distance` away."""
        return min(max(0.1, distance / 2000), distance / 4)

    def _matrices(self, size: Pair) -> tuple[Doubles, Doubles]:
        """In double precision, for column vectors."""
        width, height = checks.several("size", size, 2, checks.positive)
        if self._given is not None:
            return self._given
        ahead = self._target - self._position
        distance = glm.length(ahead)
        if not 0 < distance < math.inf:
            raise ValueError(f"a camera's position and target must be finite and differ: {self}")
        upright = math.hypot(ahead.x, ahead.z) > 1e-9 * distance
        up = glm.dvec3(0, 1, 0) if upright else glm.dvec3(0, 0, math.copysign(1, ahead.y))
        view = np.array(glm.lookAt(self._position, self._target, up))

        zoom = 1 / math.tan(math.radians(checks.number("fov", self.fov, 0.01, 179)) / 2)
        far = checks.number("far", self.far, checks.MIN_LENGTH, math.inf)
        near = min(self._near(distance), far / 100) if self.near is None else self.near
        if self.near is not None and checks.positive("near", near) >= far:
            raise ValueError(f"near ({near:g}) must be less than far ({far:g})")
        stretch = 1 / (1 - near / far)
        projection = np.diag([zoom * height / width, zoom, 1 - 2 * stretch, 0])
        projection[2, 3], projection[3, 2] = -2 * near * stretch, -1
        return view, projection


def _matrix(name: str, value: Any) -> Doubles:
    try:
        matrix = np.array(value, float).reshape(4, 4)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a 4 x 4 matrix, not {value!r}") from None
    if not np.isfinite(matrix).all() or np.linalg.det(matrix) == 0:
        raise ValueError(f"{name} must be finite and invertible, not {matrix.tolist()}")

    def is_last_row(row: Doubles) -> bool:
        return np.allclose(row, (0, 0, 0, 1), atol=1e-6) or np.allclose(np.abs(row), (0, 0, 1, 0))

    return matrix.T if is_last_row(matrix[:, 3]) and not is_last_row(matrix[3]) else matrix
