"""The light and the sky for a height of the sun, in linear colour.

One body lights the land and casts its shadows, and the shaders call it the sun. At night it is the
moon. One takes over from the other at MOONRISE, while neither gives any light.
"""

import math
from bisect import bisect
from functools import lru_cache
from typing import NamedTuple

from .clip_levels import Sun
from .view import Vector

SUNSET, MOONRISE, NIGHT = -1, -2, -12  # elevations of the sun, in degrees
MOON_CLIMB = 5  # degrees for each that the sun sinks, at first: a low moon would light little
_MOONLIGHT = 0.09, 0.125, 0.27
# Elevation in degrees; then sunlight or moonlight, light from the sky, the zenith and the horizon.
_DAY = (
    (NIGHT, _MOONLIGHT, (0.024, 0.033, 0.08), (0.002, 0.005, 0.02), (0.012, 0.02, 0.045)),
    (-7, (0.06, 0.08, 0.17), (0.06, 0.07, 0.135), (0.007, 0.016, 0.062), (0.055, 0.056, 0.1)),
    (MOONRISE, (0, 0, 0), (0.15, 0.145, 0.225), (0.025, 0.05, 0.165), (0.28, 0.18, 0.19)),
    (SUNSET, (0, 0, 0), (0.17, 0.16, 0.24), (0.03, 0.06, 0.19), (0.36, 0.22, 0.21)),
    (3, (1.9, 0.75, 0.25), (0.22, 0.22, 0.32), (0.05, 0.11, 0.32), (0.66, 0.42, 0.31)),
    (12, (2.0, 1.42, 0.85), (0.23, 0.28, 0.41), (0.07, 0.19, 0.52), (0.66, 0.62, 0.62)),
    (28, (1.75, 1.53, 1.2), (0.27, 0.33, 0.45), (0.08, 0.23, 0.64), (0.56, 0.69, 0.86)),
    (90, (1.05, 0.99, 0.88), (0.24, 0.31, 0.43), (0.07, 0.22, 0.66), (0.54, 0.69, 0.88)),
)
_ELEVATIONS = [row[0] for row in _DAY]
GLOW = 0.17  # of the sunlight, in the sky round the sun
AFTERGLOW = 0.4, 0.13, 0.03  # the same at sunset. It lasts until night.


class Daylight(NamedTuple):
    sun_direction: Vector  # towards it, or at night towards the moon
    sunlight: Vector
    skylight: Vector
    zenith: Vector
    horizon: Vector
    glow_direction: Vector  # towards the sun itself, even at night
    glow: Vector
    risen: float  # 1, but fading to 0 as the sun and the moon change places
    stars: float  # from 0 at moonrise to 1 at night


def sun_or_moon(azimuth: float, elevation: float) -> Sun:
    """Where the light comes from. The moon is full, so it stands across the sky from the sun."""
    if elevation >= MOONRISE:
        return azimuth, elevation
    sunk = (MOONRISE - elevation) / (MOONRISE + 90)
    return azimuth + 180, 90 * MOON_CLIMB * sunk / (1 + (MOON_CLIMB - 1) * sunk)


@lru_cache(maxsize=4)
def daylight(azimuth: float, elevation: float, ambient: float) -> Daylight:
    after = min(max(bisect(_ELEVATIONS, elevation), 1), len(_DAY) - 1)
    earlier, later = _DAY[after - 1], _DAY[after]
    share = _ramp(elevation, earlier[0], later[0])
    sunlight, skylight, zenith, horizon = (
        mix(a, b, share) for a, b in zip(earlier[1:], later[1:], strict=True)
    )
    afterglow = scaled(AFTERGLOW, _ramp(elevation, NIGHT, SUNSET) ** 2)
    return Daylight(
        sun_direction=_direction(*sun_or_moon(azimuth, elevation)),
        sunlight=sunlight,
        skylight=scaled(skylight, ambient),
        zenith=zenith,
        horizon=horizon,
        glow_direction=_direction(azimuth, elevation),
        glow=mix(afterglow, scaled(sunlight, GLOW), _ramp(elevation, SUNSET, 3)),
        risen=_ramp(elevation, MOONRISE, 0) + _ramp(elevation, MOONRISE, MOONRISE - 3),
        stars=_ramp(elevation, MOONRISE, NIGHT) ** 2,
    )


def _direction(azimuth: float, elevation: float) -> Vector:
    turn, rise = math.radians(azimuth), math.radians(elevation)
    return math.sin(turn) * math.cos(rise), math.sin(rise), -math.cos(turn) * math.cos(rise)


def _ramp(value: float, start: float, end: float) -> float:
    """0 up to `start`, and 1 from `end` on."""
    return min(max((value - start) / (end - start), 0), 1)


def mix(a: Vector, b: Vector, share: float) -> Vector:
    return a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share, a[2] + (b[2] - a[2]) * share


def tinted(a: Vector, b: Vector) -> Vector:
    return a[0] * b[0], a[1] * b[1], a[2] * b[2]


def scaled(color: Vector, factor: float) -> Vector:
    return tinted(color, (factor, factor, factor))
