"""A netCDF grid's own axes.

GDAL uses them only if they have the usual names, ignores their units, and otherwise takes the
first row for the southernmost, whatever the file says.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .. import checks
from ..checks import Doubles
from . import units
from .samples import Samples, Transform
from .units import Units

ROUNDING = 0.2  # of a cell: how far a coordinate may lie from its place on an even axis
_USUAL_NAMES = {
    "x": ("x", "X", "lon", "longitude", "easting", "Lon", "Longitude", "LON", "long", "east"),
    "y": ("y", "Y", "lat", "latitude", "northing", "Lat", "Latitude", "LAT", "north"),
}
# How the CF conventions mark an axis that has another name.
_ATTRIBUTES = {
    "x": r"axis=x|units=degrees?_?e(ast)?|standard_name=(projection_x_coordinate|longitude)",
    "y": r"axis=y|units=degrees?_?n(orth)?|standard_name=(projection_y_coordinate|latitude)",
}

Opener = Callable[[str], Any]  # a variable's dataset, by its name; OSError if there is none


class Axis(NamedTuple):
    coordinates: Doubles
    unit: str

    @property
    def spacing(self) -> float:
        return float(self.coordinates[-1] - self.coordinates[0]) / (len(self.coordinates) - 1)

    @property
    def edge(self) -> float:
        return float(self.coordinates[0]) - self.spacing / 2

    @property
    def is_even(self) -> bool:
        even = self.coordinates[0] + self.spacing * np.arange(len(self.coordinates))
        return bool(np.abs(self.coordinates - even).max() <= ROUNDING * abs(self.spacing))


def axes(dataset: Any, open_variable: Opener) -> tuple[Axis, Axis] | None:
    """The grid's x and y, if the file has both."""
    x, y = (_axis(letter, dataset, open_variable) for letter in "xy")
    if x and y and sorted(dataset.shape) == sorted([len(x.coordinates), len(y.coordinates)]):
        return x, y
    return None


def place(samples: Samples, x: Axis, y: Axis) -> None:
    """Give the samples, which are in the file's own order, the grid and units of the axes."""
    survey, width = samples.survey, samples.values.shape[1]
    sideways = len(x.coordinates) != width
    if len(x.coordinates) == len(y.coordinates) and (grid := survey.transform):
        # In a square, only GDAL's own grid shows which axis runs along the rows.
        start, end = grid.x + grid.xx / 2, grid.x + grid.xx * (width - 0.5)
        off_x, off_y = (np.abs(a.coordinates[[0, -1]] - (start, end)).sum() for a in (x, y))
        sideways = bool(off_y < ROUNDING * abs(y.spacing) < off_x)
    if sideways:
        survey.transform = Transform(x.edge, 0, x.spacing, y.edge, y.spacing, 0)
    else:
        survey.transform = Transform(x.edge, x.spacing, 0, y.edge, 0, y.spacing)
    if not (x.is_even and y.is_even):
        samples.warnings.append("its axes are not evenly spaced, so it is distorted: resample it")
    if x.unit.lower().startswith("deg"):
        survey.units = Units(degrees=1).otherwise(survey.units)
    elif metres := units.named_in(x.unit):
        survey.units = Units(metres=metres).otherwise(survey.units)
    survey.names_system |= bool(x.unit)


def read_attributes(samples: Samples, attributes: dict[str, str]) -> None:
    """What GDAL leaves out of a variable's attributes."""
    if attributes.get("positive", "").lower() == "down":
        samples.survey.units = replace(samples.survey.units, depths=True)
    with suppress(KeyError, ValueError):  # GDAL takes this only where there is no _FillValue
        samples.markers.append(float(attributes["missing_value"]))


def _axis(letter: str, dataset: Any, open_variable: Opener) -> Axis | None:
    marked = [
        found[1]
        for key, value in dataset.tags().items()
        if (found := re.fullmatch(rf"(\w+)#({_ATTRIBUTES[letter]})", f"{key}={value}", re.I))
    ]
    for name in (*marked[:4], *_USUAL_NAMES[letter]):
        with suppress(OSError), open_variable(name) as variable:
            if variable.count == variable.height == 1 and 2 <= variable.width <= checks.MAX_SIZE:
                stored = variable.read(1)[0].astype(float)
                coordinates = stored * variable.scales[0] + variable.offsets[0]
                axis = Axis(coordinates, variable.units[0] or "")
                if np.isfinite(coordinates).all() and axis.spacing:
                    return axis
    return None
