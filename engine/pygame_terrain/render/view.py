"""One frame's geometry.

Everything sent to the GPU is relative to the eye. The large numbers cancel here, in double
precision, so land far from the origin does not jitter.
"""

import math
from typing import Any

import numpy as np
from pyglm import glm

from ..checks import Doubles, Pair
from .camera import Camera

Vector = tuple[float, float, float]
Plane = tuple[float, float, float, float]


class View:
    def __init__(self, camera: Camera, size: tuple[int, int], *, upside_down: bool = False) -> None:
        view, projection = camera._transforms(size[0] / size[1])
        world: Any = glm.inverse(view)
        self.size = size
        self.track = 0  # which of a split screen's views it is, as `Tracks` numbers them
        self.eye: Vector = _vector(world[3])
        self.right, self.up, self.forward = _unit(world[0]), _unit(world[1]), _unit(-world[2])
        rotation: Any = glm.dmat3(view)
        self.matrix: Any = projection * glm.dmat4(rotation)  # of positions from the eye
        if upside_down:
            self.matrix = glm.scale(glm.dvec3(1, -1, 1)) * self.matrix
        self.inverse: Any = glm.inverse(self.matrix)
        self.mirrored = glm.determinant(self.matrix) > 0
        self.perspective = projection[3, 3] == 0
        # A near plane that we chose must never cut a hole in the land.
        self.clips_near = camera.near is not None or camera._given is not None
        self.clips_far = projection[2, 2] != -1
        # What sets the frustum's four sides, apart from where the camera is and how it is turned.
        self.lens = flat(projection)[0::4] + flat(projection)[1::4]
        x, y, _, w = glm.transpose(self.matrix)
        # How wide a pixel is: at a distance of 1 in perspective, else everywhere.
        self.pixel: float = 2 / (size[1] * glm.length(y.xyz))
        # The frustum's sides, from the eye. Inside, (x, y, z, 1) times each is a positive distance.
        self.planes: list[Plane] = [
            tuple(side / glm.length(side.xyz)) for side in (w + x, w + y, w - x, w - y)
        ]

    def rays(self) -> tuple[Any, Any]:
        """Two 3 x 3 matrices that take a screen point (x, y, 1) to its ray's start and heading."""
        near, beyond = self._unprojection(-1), self._unprojection(0)
        heading = beyond - near
        return near * float(not self.perspective), heading / glm.length(heading[2])

    def focus(self, height: float) -> Vector:
        """What detail and haze spread from: the eye, or the middle of an orthographic picture.

        The second is where the middle ray meets `height`, since such a view's eye could be
        anywhere along that ray.
        """
        if self.perspective or abs(self.forward[1]) < 0.01:
            return self.eye
        middle = self._unprojection(0)[2] + glm.dvec3(*self.eye)
        return _vector(middle + glm.dvec3(*self.forward) * ((height - middle.y) / self.forward[1]))

    def turned_from(self, other: "View") -> float:
        """The most that any unit vector fixed to the camera has moved."""
        axes, others = self.right + self.up + self.forward, other.right + other.up + other.forward
        return math.dist(axes, others) / math.sqrt(2)

    def sees(self, low: Doubles, high: Doubles, margin: Any = 0.0) -> Any:
        """Which boxes come within `margin` of the frustum. Corners are [xyz, box], from the eye."""
        planes = np.array(self.planes)
        inside = planes[:, :3] @ (high + low) + np.abs(planes[:, :3]) @ (high - low)
        return (inside / 2 + planes[:, 3:]).min(axis=0) >= -margin

    def from_anchor(self, anchor: Pair) -> Vector:
        """The eye in scene space."""
        return self.eye[0] - anchor[0], self.eye[1], self.eye[2] - anchor[1]

    def _unprojection(self, depth: float) -> Any:
        x, y, z, w = self.inverse
        middle = z * depth + w
        return glm.dmat3(*x.xyz, *y.xyz, *middle.xyz) / middle.w


def _unit(axis: Any) -> Vector:
    return _vector(axis / glm.length(axis.xyz))


def _vector(vector: Any) -> Vector:
    return vector.x, vector.y, vector.z


def flat(matrix: Any) -> tuple[float, ...]:
    """A PyGLM matrix of doubles, column by column. (Its own `to_tuple` leaks every number.)"""
    return tuple(memoryview(matrix.to_bytes()).cast("d"))
