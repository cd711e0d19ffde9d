"""Units of length and angle, and their conversion to metres."""

import math
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..checks import Pair
from ..errors import FormatError

FOOT, SURVEY_FOOT = 0.3048, 1200 / 3937
_BY_NAME = {
    r"ftus|sft|us.ft|(foot|feet|ft).us|(us.)?survey.(foot|feet|ft)|us.(foot|feet)": SURVEY_FOOT,
    r"ft|foot|feet": FOOT,
    r"m|met(er|re)s?": 1.0,
    r"km|kilomet(er|re)s?": 1000.0,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
    r"yd|yards?": 3 * FOOT,
    r"fathoms?": 6 * FOOT,
}


class Globe(NamedTuple):
    radius: float  # at the equator
    eccentricity_squared: float

    @classmethod
    def flattened(cls, radius: float, inverse_flattening: float) -> "Globe":
        """By custom, a sphere's inverse flattening is 0."""
        flattening = 1 / inverse_flattening if inverse_flattening else 0
        globe = cls(radius, flattening * (2 - flattening))
        return EARTH if math.dist(globe, EARTH) < 1e-9 else globe

    def spacing(self, east: float, south: float, latitude: float) -> Pair:
        """Convert a spacing in degrees east and south to metres, at a latitude."""
        if not abs(latitude) < 90:
            raise FormatError(f"its latitude is {latitude:g}, off the globe: give cell_size")
        angle = math.radians(latitude)
        w = 1 - self.eccentricity_squared * math.sin(angle) ** 2
        return (
            math.radians(east) * self.radius * math.cos(angle) / w**0.5,
            math.radians(south) * self.radius * (1 - self.eccentricity_squared) / w**1.5,
        )


EARTH = Globe(6_378_137.0, 0.00669438)  # WGS 84


@dataclass(frozen=True)
class Units:
    """The units that a coordinate system states. A field is None if it is not stated."""

    metres: float | None = None  # the metres in a horizontal unit, on a projected map
    degrees: float | None = None  # the degrees in a unit of longitude and latitude
    globe: Globe | None = None
    vertical: float | None = None  # the metres in a unit of height
    depths: bool = False  # its values count downwards
    mercator: bool = False

    @property
    def horizontal(self) -> float | None:
        return self.metres or self.degrees

    def otherwise(self, other: "Units") -> "Units":
        """Return these units, with whatever they do not state taken from `other`."""
        return replace(
            self if self.horizontal else other,
            globe=self.globe or other.globe,
            vertical=self.vertical or other.vertical,
            depths=self.depths or other.depths,
            mercator=self.mercator or other.mercator,
        )


def named_in(words: str) -> float | None:
    """The metres in the unit of length that these words mention. None if they mention none."""
    for name, metres in _BY_NAME.items():
        if re.search(rf"(?<![a-z])({name})(?![a-z])", words, re.IGNORECASE):
            return metres
    return None


def in_words(metres: float) -> str:
    return "feet" if math.isclose(metres, FOOT, rel_tol=1e-3) else f"units of {metres:g} m"
