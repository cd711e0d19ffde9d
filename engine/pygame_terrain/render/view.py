"""One frame's geometry.

Everything sent to the GPU is relative to the eye. The large numbers cancel here, in double
precision, so land far from the origin does not jitter.
"""

import numpy as np

from ..checks import Doubles
from .camera import Camera


class View:
    def __init__(self, camera: Camera, size: tuple[int, int], *, upside_down: bool = False) -> None:
        view, projection = camera._matrices(size)
        self.eye: Doubles = np.linalg.solve(view[:3, :3], -view[:3, 3]).astype(float)
        turn = np.identity(4)
        turn[:3, :3] = view[:3, :3]
        self.matrix: Doubles = projection @ turn
        if upside_down:
            self.matrix[1] *= -1
        self.inverse: Doubles = np.linalg.inv(self.matrix).astype(float)
        self.mirrored = bool(np.linalg.det(self.matrix) > 0)
        # A near plane that we chose must never cut a hole in the land.
        self.clips_near = camera.near is not None or camera._given is not None
        self.clips_far = bool(projection[2, 2] != -1)
        self.perspective = bool(projection[3, 3] == 0)
        # How wide a pixel is: at a distance of 1 in perspective, else everywhere.
        self.pixel = 2 / (size[1] * float(np.linalg.norm(self.matrix[1, :3])))

    def planes(self) -> Doubles:
        """The frustum's four sides, as rows (a, b, c, d) that are positive inside."""
        return np.vstack([self.matrix[3] + self.matrix[:2], self.matrix[3] - self.matrix[:2]])

    def rays(self) -> tuple[Doubles, Doubles]:
        """Two 3 x 3 matrices that take a screen point (x, y, 1) to its ray's start and heading."""
        corners = np.array([[1.0, 0, 0], [0, 1, 0], [1, 1, 1]])
        points = [self.inverse @ np.insert(corners, 2, depth, axis=0) for depth in (-1, 0)]
        near, beyond = (p[:3] / p[3] @ np.linalg.inv(corners) for p in points)
        heading = beyond - near
        return near * (not self.perspective), heading / np.linalg.norm(heading[:, 2])
