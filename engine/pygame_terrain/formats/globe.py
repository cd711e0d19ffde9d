"""Degrees to metres."""

import math

from ..errors import FormatError
from .samples import Samples

RADIUS, ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669438  # WGS 84
LARGEST_DEGREES = 0.05


def like_degrees(spacing: float, x: float, y: float) -> bool:
    """For a survey that names no units: so fine a grid, at such a place, is not in metres."""
    return spacing < LARGEST_DEGREES and abs(x) <= 360 and abs(y) <= 90 and (x, y) != (0, 0)


def space_in_degrees(samples: Samples, east: float, south: float, latitude: float) -> None:
    """Set the cell size from a spacing in degrees, at the latitude of the map's middle."""
    if not abs(latitude) < 90:
        raise FormatError(f"its latitude is {latitude:g}, which is off the globe: give cell_size")
    angle = math.radians(latitude)
    w = 1 - ECCENTRICITY_SQUARED * math.sin(angle) ** 2
    samples.cell_size = (
        math.radians(east) * RADIUS * math.cos(angle) / w**0.5,
        math.radians(south) * RADIUS * (1 - ECCENTRICITY_SQUARED) / w**1.5,
    )
    samples.inferred.append(f"cell size from degrees, at latitude {latitude:.2f}")
