"""The colours of sun and sky for a height of the sun, in linear light."""

import math
from bisect import bisect
from functools import lru_cache
from typing import NamedTuple

from .view import Vector

# Elevation in degrees; then sunlight, light from the sky, the zenith and the horizon.
_DAY = (
    (-12, (0, 0, 0), (0.04, 0.055, 0.11), (0.002, 0.005, 0.02), (0.012, 0.02, 0.045)),
    (-1, (0, 0, 0), (0.17, 0.16, 0.24), (0.03, 0.06, 0.19), (0.36, 0.22, 0.21)),
    (3, (1.9, 0.75, 0.25), (0.22, 0.22, 0.32), (0.05, 0.11, 0.32), (0.66, 0.42, 0.31)),
    (12, (2.0, 1.42, 0.85), (0.23, 0.28, 0.41), (0.07, 0.19, 0.52), (0.66, 0.62, 0.62)),
    (28, (1.75, 1.53, 1.2), (0.27, 0.33, 0.45), (0.08, 0.23, 0.64), (0.56, 0.69, 0.86)),
    (90, (1.05, 0.99, 0.88), (0.24, 0.31, 0.43), (0.07, 0.22, 0.66), (0.54, 0.69, 0.88)),
)
_ELEVATIONS = [row[0] for row in _DAY]


class Daylight(NamedTuple):
    sun_direction: Vector  # towards it
    sunlight: Vector
    skylight: Vector
    zenith: Vector
    horizon: Vector


@lru_cache(maxsize=4)
def daylight(azimuth: float, elevation: float, ambient: float) -> Daylight:
    after = min(max(bisect(_ELEVATIONS, elevation), 1), len(_DAY) - 1)
    earlier, later = _DAY[after - 1], _DAY[after]
    share = max((elevation - earlier[0]) / (later[0] - earlier[0]), 0)
    sunlight, skylight, zenith, horizon = (
        mix(a, b, share) for a, b in zip(earlier[1:], later[1:], strict=True)
    )
    turn, rise = math.radians(azimuth), math.radians(elevation)
    sun = math.sin(turn) * math.cos(rise), math.sin(rise), -math.cos(turn) * math.cos(rise)
    return Daylight(sun, sunlight, tinted(skylight, (ambient,) * 3), zenith, horizon)


def mix(a: Vector, b: Vector, share: float) -> Vector:
    return a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share, a[2] + (b[2] - a[2]) * share


def tinted(a: Vector, b: Vector) -> Vector:
    return a[0] * b[0], a[1] * b[1], a[2] * b[2]
