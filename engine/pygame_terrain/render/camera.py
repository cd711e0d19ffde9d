"""Where the land is seen from."""

import math
import warnings
from numbers import Real
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike
from pyglm import glm

from .. import checks
from ..checks import Doubles, Pair

Point: TypeAlias = "ArrayLike | glm.vec3 | glm.dvec3"
_VECTORS = "_position", "_target"


class _NotGiven(int):
    """Tells the default of `roll` from a 0 that the game has given."""


NO_ROLL = _NotGiven(0)


class Camera:
    """Looks from `position` at `target`, both (x, y, z), with `fov` vertical degrees.

    `near` and `far` are the clipping distances. By default nothing is too far to see, and the
    near plane keeps in proportion to the scene.

    `roll` banks the camera to its right, in degrees. To assign it later, give it here, if only as
    0: on any other camera, the name is left for the game's own use.
    """

    roll: float = 0
    _made_with_roll = False

    def __init__(
        self,
        position: Point,
        target: Point,
        *,
        fov: float = 60,
        near: float | None = None,
        far: float = math.inf,
        roll: float = NO_ROLL,
    ) -> None:
        self.position, self.target = position, target
        self.fov, self.near, self.far = fov, near, far
        take_roll(self, roll)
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

    def __getstate__(self) -> dict[str, Any]:
        """PyGLM's vectors change in place, so a copy needs its own, and they do not pickle."""
        return vars(self) | {name: tuple(vars(self)[name]) for name in _VECTORS}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, **{name: glm.dvec3(*state[name]) for name in _VECTORS})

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

    def ray(self, pixel: ArrayLike, size: Pair) -> tuple[Doubles, Doubles]:
        """The (origin, unit direction) through a mouse position, ready for `raycast`.

        An array of pixels, (..., 2), gives two arrays of shape (..., 3).
        """
        view, projection = self._matrices(size)
        screen = (2 * _coordinates("pixel", pixel, 2) / np.array(size, float) - 1) * (1, -1)
        unproject, world = np.linalg.inv(projection), np.linalg.inv(view)[:3]
        beyond = screen @ unproject[:, :2].T + unproject[:, 3]
        near, beyond = (end / end[..., 3:] for end in (beyond - unproject[:, 2], beyond))
        direction = (beyond - near) @ world.T
        direction /= np.linalg.norm(direction, axis=-1, keepdims=True)
        if projection[3, 3] == 0:
            return np.full_like(direction, world[:, 3]), direction
        return near @ world.T, direction

    @overload
    def project(self, point: Doubles, size: Pair) -> Any: ...
    @overload
    def project(self, point: Point, size: Pair) -> Pair | None: ...
    def project(self, point: Point, size: Pair) -> Pair | Doubles | None:
        """The pixel, from the top left, at which a world point shows; None if it is behind.

        An array of points, (..., 3), gives an array of shape (..., 2), with NaN for those behind.
        """
        view, projection = self._matrices(size)
        seen = _coordinates("point", point, 3) @ view[:, :3].T + view[:, 3]
        clip = seen @ projection.T
        if clip.ndim == 1:
            x, y, _, w = clip.tolist()
            return ((1 + x / w) / 2 * size[0], (1 - y / w) / 2 * size[1]) if w > 0 else None
        ahead = np.where(clip[..., 3:] > 0, clip[..., 3:], np.nan)
        return np.asarray((1 + clip[..., :2] / ahead * (1, -1)) / 2 * np.array(size, float))

    def _near(self, distance: float) -> float:
        """The near plane when none is given, for a target `distance` away."""
        return min(max(0.1, distance / 2000), distance / 4)

    def _roll_in_use(self) -> float:
        """Games written before cameras could bank may keep something of their own in `roll`."""
        if self._made_with_roll:
            return checks.number("roll", self.roll)
        is_ours = type(self).__module__.startswith("pygame_terrain.")
        if is_ours and isinstance(self.roll, Real) and self.roll:
            warnings.warn(
                "camera.roll is ignored: to bank, make the camera with roll=0", stacklevel=1
            )
        return 0

    def _matrices(self, size: Pair) -> tuple[Doubles, Doubles]:
        """In double precision, for column vectors."""
        width, height = checks.several("size", size, 2, checks.positive)
        view, projection = self._given or map(np.array, self._transforms(width / height))
        return view, projection

    def _transforms(self, aspect: float) -> tuple[Any, Any]:
        """`_matrices` as PyGLM's, which are quicker for a frame to work with."""
        if self._given is not None:
            first, second = (glm.dmat4(*each.T.ravel().tolist()) for each in self._given)
            return first, second
        ahead = self._target - self._position
        distance = glm.length(ahead)
        if not 0 < distance < math.inf:
            raise ValueError(f"a camera's position and target must be finite and differ: {self}")
        view: Any = glm.lookAt(self._position, self._target, upward(ahead))
        if roll := self._roll_in_use():
            view = glm.rotate(math.radians(roll), glm.dvec3(0, 0, 1)) * view

        zoom = 1 / math.tan(math.radians(checks.number("fov", self.fov, 0.01, 179)) / 2)
        far = checks.number("far", self.far, checks.MIN_LENGTH, math.inf)
        near = min(self._near(distance), far / 100) if self.near is None else self.near
        if self.near is not None and checks.positive("near", near) >= far:
            raise ValueError(f"near ({near:g}) must be less than far ({far:g})")
        stretch = 1 / (1 - near / far)
        projection: Any = glm.scale(glm.dvec3(zoom / aspect, zoom, 1 - 2 * stretch))
        projection[2, 3] = -1  # PyGLM counts the column first
        projection[3] = glm.dvec4(0, 0, -2 * near * stretch, 0)
        return view, projection


def take_roll(camera: Camera, roll: float) -> None:
    """Give a camera the `roll` argument that it was made with, if there was one."""
    if roll is not NO_ROLL:
        camera.roll, camera._made_with_roll = roll, True


def upward(ahead: glm.dvec3) -> glm.dvec3:
    """What the top of the picture points to, before any roll, for a camera that looks `ahead`."""
    upright = math.hypot(ahead.x, ahead.z) > 1e-9 * glm.length(ahead)
    return glm.dvec3(0, 1, 0) if upright else glm.dvec3(0, 0, math.copysign(1, ahead.y))


def _coordinates(name: str, value: Any, count: int) -> Doubles:
    """`count` finite numbers, or an array whose last axis is that long."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(
            f"every {name} must be {count} numbers, but their lengths differ"
        ) from None
    if array.shape == (0,):
        return np.empty((0, count))
    if array.ndim < 2:
        return np.array(checks.several(name, value, count, checks.number))
    if array.dtype.kind not in "iuf":
        raise TypeError(f"every {name} must be {count} numbers, not of {array.dtype}")
    if array.shape[-1] != count:
        raise ValueError(f"an array of {name}s must have shape (n, {count}), not {array.shape}")
    array = array.astype(float, copy=False)
    if not (np.abs(array) <= checks.MAX_LENGTH).all():
        raise ValueError(f"every {name} must be finite: leave out the rest, such as a ray's misses")
    return array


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
