"""Polygons as triangles."""

import numpy as np

from ...checks import Doubles, Indices

MAX_CORNERS = 2000  # beyond this, finding ears is too slow, and a polygon is taken to be convex


def triangulate(vertices: Doubles, polygons: Indices) -> Indices:
    """(m, 3) triangles from (n, corners) polygons, in the same order.

    A convex polygon becomes a fan, and any other is cut up by ear clipping.
    """
    corners = polygons.shape[1]
    faces = polygons[:, [(0, k, k + 1) for k in range(1, corners - 1)]]
    if 3 < corners <= MAX_CORNERS:
        points = vertices[polygons] - vertices[polygons[:, :1]]
        after = np.roll(points, -1, axis=1)
        normals, edges = np.cross(points, after).sum(axis=1), after - points
        turns = np.einsum("nkj,nj->nk", np.cross(np.roll(edges, 1, axis=1), edges), normals)
        for n in np.flatnonzero((turns < 0).any(axis=1)):
            faces[n] = polygons[n][_ears(_flattened(points[n], normals[n]))]
    return faces.reshape(-1, 3)


def _flattened(points: Doubles, normal: Doubles) -> list[complex]:
    """A polygon as x + iy, seen along the axis nearest to its normal, running counter-clockwise."""
    axis = np.abs(normal).argmax()
    x, y = points[:, (axis + 1) % 3], points[:, (axis + 2) % 3]
    return list((x + 1j * y * np.sign(normal[axis])).tolist())


def _ears(points: list[complex]) -> list[list[int]]:
    """Cut off, again and again, a convex corner whose triangle holds no other corner."""

    def turn(a: complex, b: complex, c: complex) -> float:
        return ((b - a).conjugate() * (c - a)).imag

    def is_ear(a: complex, b: complex, c: complex) -> bool:
        others = (points[i] for i in left if points[i] not in (a, b, c))
        return turn(a, b, c) > 0 and not any(
            turn(a, b, p) >= 0 and turn(b, c, p) >= 0 and turn(c, a, p) >= 0 for p in others
        )

    left, faces, misses = list(range(len(points))), [], 0
    while len(left) > 3:
        # A polygon that crosses itself may have no ear. After a whole lap, any corner is cut.
        if misses > len(left) or is_ear(*(points[i] for i in left[:3])):
            faces.append(left[:3])
            del left[1]
            misses = 0
        else:
            left.append(left.pop(0))
            misses += 1
    return [*faces, left]
