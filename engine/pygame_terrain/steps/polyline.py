"""A line through points on the ground, and how far places are from it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import checks
from ..checks import Doubles, Indices
from ..rect import Rect

FEW_PAIRS = 1 << 14  # of a place and a segment: up to this many are tried all at once


def checked(points: Any) -> Doubles:
    """One or more (x, z) or (x, y, z), as an (n, 2) array of (x, z)."""
    wanted = "points must be a list of (x, z) or of (x, y, z)"
    if points is None:
        raise TypeError(f"{wanted}, not None: did find_path find no way?")
    try:
        places = [np.asarray(point) for point in points]
    except (TypeError, ValueError):
        raise TypeError(f"{wanted}, not {points!r:.80}") from None
    if not places:
        raise ValueError("points is empty: a line needs at least one (x, z)")
    for place in places:
        if place.dtype.kind not in "iuf":
            raise TypeError(f"{wanted}, but it holds {place.tolist()!r:.80}")
        if place.shape not in ((2,), (3,)):
            raise ValueError(f"{wanted}, but it holds {place.tolist()!r:.80}")
    line = np.array([(place[0], place[-1]) for place in places], float)
    if not (np.abs(line) <= checks.MAX_LENGTH).all():
        raise ValueError(f"points must be finite, and within {checks.MAX_LENGTH:g} of zero")
    return line


class Polyline:
    """Straight segments through `points`, (n, 2). A single point is a segment of no length."""

    def __init__(self, points: Doubles) -> None:
        ends = points if len(points) > 1 else points.repeat(2, axis=0)
        (x, z), (along_x, along_z) = ends[:-1].T, np.diff(ends, axis=0).T
        squared = along_x * along_x + along_z * along_z
        self._segments = np.array([x, z, along_x, along_z, np.where(squared > 0, squared, 1)])
        self._all = np.arange(len(x))

    def distance(self, x: Doubles, z: Doubles, reach: float) -> Doubles:
        """From each place to the nearest segment. Any beyond `reach` may be given as infinite."""
        x, z = np.broadcast_arrays(x, z)
        result = np.full(x.shape, math.inf)
        x, z, flat = np.atleast_1d(x, z, result)
        for xs, zs, out, near in self._groups(x, z, flat, self._all, reach):
            out[...] = self.project(xs[..., None], zs[..., None], near)[0].min(axis=-1)
        return result

    def project(self, x: Any, z: Any, segments: Any) -> tuple[Doubles, Doubles]:
        """The distances to some segments, and how far along each, 0 to 1, the nearest point is."""
        start_x, start_z, along_x, along_z, squared = self._segments[:, segments]
        x, z = x - start_x, z - start_z
        share = ((x * along_x + z * along_z) / squared).clip(0, 1)
        x, z = x - share * along_x, z - share * along_z
        return np.sqrt(x * x + z * z), share

    def near(self, box: Rect, reach: float, among: Indices | None = None) -> Indices:
        """At least the segments within `reach` of a box."""
        west, north, east, south = box.sides
        among = self._all if among is None else among
        distance, _ = self.project((west + east) / 2, (north + south) / 2, among)
        return among[distance <= (reach + math.hypot(east - west, south - north) / 2) * 1.001]

    def _groups(
        self, x: Doubles, z: Doubles, out: Doubles, among: Indices, reach: float
    ) -> Iterator[tuple[Doubles, Doubles, Doubles, Indices]]:
        """Halve the places, until each part has few segments near it. Far parts are dropped."""
        if x.size * len(among) > FEW_PAIRS:
            xs, zs = _unbroadcast(x), _unbroadcast(z)
            among = self.near(Rect(xs.min(), zs.min(), xs.max(), zs.max()), reach, among)
        if x.size * len(among) > FEW_PAIRS and x.size > 1:
            axis = x.shape.index(max(x.shape))
            for half in slice(x.shape[axis] // 2), slice(x.shape[axis] // 2, None):
                part = (*[slice(None)] * axis, half)
                yield from self._groups(x[part], z[part], out[part], among, reach)
        elif len(among):
            yield x, z, out, among


def _unbroadcast(values: Doubles) -> Doubles:
    return values[tuple(slice(None if stride else 1) for stride in values.strides)]
