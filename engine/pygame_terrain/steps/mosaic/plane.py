"""How the sheets' own coordinates become x and z, in world units."""

import math
import re
from typing import NamedTuple

import numpy as np

from ... import extras
from ...checks import Doubles, Pair
from ...errors import FormatError
from .sheets import WORLD_UNITS, Place, Sheet, System

SAME_GLOBE = 0.001  # the share by which two ellipsoids' radii may differ


class Plane(NamedTuple):
    """Degrees are scaled by one factor each way, which is true at the middle latitude."""

    system: System
    corner: Pair  # the coordinates of (0, 0), with the second running south
    scale: Pair
    middle: float  # a longitude: any other is taken to lie within half a turn of it

    @classmethod
    def under(cls, sheets: list[Sheet]) -> "Plane":
        system = sheets[0].place.system
        for sheet in sheets:
            if not _is_same(system, sheet.place.system):
                raise FormatError(
                    f"{sheets[0]} and {sheet} are in different projections ({system.name:.40} and "
                    f"{sheet.place.system.name:.40}): reproject one of them with rasterio"
                )
        if system.name == WORLD_UNITS:
            return cls(system, (0, 0), (1, 1), 0)
        firsts = np.array([sheet.place.first for sheet in sheets])
        lasts = np.array([sheet.place.last for sheet in sheets])
        west, north = firsts.min(axis=0).tolist()
        if system.globe is None:
            return cls(system, (west, north), (1, 1), 0)
        # The land starts after the widest gap in longitude, so that it may cross the date line.
        starts = np.unique(firsts[:, 0] % 360)
        west = float(starts[np.diff(starts, prepend=starts[-1] - 360).argmax()])
        east = west + float((((firsts[:, 0] - west + 1e-9) % 360) + (lasts - firsts)[:, 0]).max())
        scale = system.globe.spacing(1, 1, -(north + float(lasts[:, 1].max())) / 2)
        return cls(system, (west, north), scale, (west + east) / 2)

    def placed(self, place: Place) -> Place:
        """The same place in world units."""
        (x, z), (across, down) = place.first, self.scale
        if self.system.globe:
            x += 360 * round((self.middle - (x + place.last[0]) / 2) / 360)
        first = (x - self.corner[0]) * across, (z - self.corner[1]) * down
        return place._replace(
            first=first, spacing=(place.spacing[0] * across, place.spacing[1] * down)
        )

    def position(self, latitude: Doubles, longitude: Doubles) -> tuple[Doubles, Doubles]:
        if self.system.globe:
            east, north = longitude + 360 * np.rint((self.middle - longitude) / 360), latitude
        else:
            east, north = self._projected(latitude, longitude)
        return (east - self.corner[0]) * self.scale[0], (-north - self.corner[1]) * self.scale[1]

    def _projected(self, latitude: Doubles, longitude: Doubles) -> tuple[Doubles, Doubles]:
        if not _is_named(self.system):
            raise ValueError(
                "these tiles do not say where on Earth they lie, so they have no latitude and "
                "longitude: position needs surveys in degrees, or with an EPSG code or a .prj"
            )
        warp = extras.require("rasterio.warp", "formats", "a position in a projection")
        found = warp.transform("EPSG:4326", _crs(self.system), longitude.ravel(), latitude.ravel())
        east, north = np.reshape(found, (2, *latitude.shape)) * self.system.unit
        return east, north


def _is_same(first: System, second: System) -> bool:
    if first.globe and second.globe:
        return math.isclose(first.globe.radius, second.globe.radius, rel_tol=SAME_GLOBE)
    if first.name == second.name:
        return math.isclose(first.unit, second.unit)
    # One projection can be written in several ways.
    comparable = _is_named(first) and _is_named(second) and extras.find("rasterio")
    return bool(comparable and _crs(first) == _crs(second))


def _is_named(system: System) -> bool:
    return bool(re.match(r"EPSG:\d+$|\w+\s*\[", system.name))


def _crs(system: System) -> object:
    """rasterio's form of it. Its `from_user_input` is avoided, as that follows paths and URLs."""
    kind = extras.find("rasterio").CRS
    code = system.name.removeprefix("EPSG:")
    return kind.from_epsg(int(code)) if code.isdecimal() else kind.from_wkt(system.name)
