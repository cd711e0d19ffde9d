""".xyz: a table of the points of a regular grid, in any order. A missing point is a void."""

import math
import re
from itertools import product
from typing import IO, NamedTuple

import numpy as np

from .. import checks
from ..checks import Doubles, Indices
from ..errors import FormatError
from . import tables, units
from .samples import Request, Samples, Survey, Transform, check_size
from .tables import Points
from .units import Units

ROUNDING = 0.2  # of a cell: how far a point may lie from its place in the grid
MAX_CELLS_PER_POINT = 100  # any sparser, and they are scattered points and not a grid with voids


class _Axis(NamedTuple):
    """Evenly spaced grid lines, and which of them each point lies on."""

    start: float
    spacing: float
    length: int
    indices: Indices


def read(file: IO[bytes], request: Request) -> Samples:
    points = tables.read(file)
    if np.ptp(points.x) == 0 or np.ptp(points.y) == 0:
        raise FormatError("all its points lie in one line, and a map needs at least 2 x 2")
    problem = FormatError(
        "its points do not lie on a regular grid: grid them in a GIS, or, if x, y and z are not "
        "its first three columns, name them in a header"
    )
    grids = product(_axes(points.x), _axes(points.y))
    for east, north in sorted(grids, key=lambda grid: grid[0].length * grid[1].length):
        if east.length * north.length > MAX_CELLS_PER_POINT * len(points.z):
            break
        check_size(east.length, north.length)
        values = np.full((north.length, east.length), np.nan)
        known = np.flatnonzero(~np.isnan(points.z))
        places = north.indices[known], east.indices[known]
        values[places] = points.z[known]
        if not len(clashes := known[values[places] != points.z[known]]):
            survey = _survey(points, east, north)
            return Samples("XYZ", values[::-1], survey=survey, warnings=points.warnings)
        at = clashes[0]
        twins = (points.x == points.x[at]) & (points.y == points.y[at]) & (points.z != points.z[at])
        if twins.any():
            lines = f"lines {points.lines[at]} and {points.lines[twins.argmax()]}"
            raise FormatError(f"{lines} give one place two heights: remove one")
    raise problem


def _axes(coordinates: Doubles) -> list[_Axis]:
    """The grid lines that fit: taking each coordinate as exact, and taking close ones as one."""
    distinct = np.unique(coordinates)
    gaps = np.diff(distinct)
    by_size = np.sort(gaps)
    usual_gap = by_size[np.searchsorted(by_size.cumsum(), by_size.sum() / 2)]  # median, by length
    axes = []
    for noise in [0, usual_gap / 10] if by_size[0] <= usual_gap / 10 else [0]:
        lines = distinct[np.append(True, gaps > noise)]
        steps = np.diff(lines)
        cell = steps[steps < 1.75 * steps.min()].mean()
        if lines[-1] - lines[0] > 16 * checks.MAX_SIZE * cell:
            continue
        cells = int(np.rint(steps / cell).sum())
        spacing = float(lines[-1] - lines[0]) / cells
        places = (coordinates - lines[0]) / spacing
        indices = np.rint(places).astype(np.intp)
        if np.abs(places - indices).max() <= ROUNDING:
            axes.append(_Axis(float(lines[0]), spacing, cells + 1, indices))
    return axes


def _survey(points: Points, east: _Axis, north: _Axis) -> Survey:
    x, _, z = points.headings
    # Soundings are given both as positive depths and as negative heights, under the same heading.
    depths = "depth" in z and np.nansum(np.sign(points.z)) > 0
    degrees = 1 if re.search(r"lon|lng|deg|°", x) else None
    if max(abs(north.start), abs(north.start + north.spacing * (north.length - 1))) > 90:
        degrees = None  # people call any two coordinates longitude and latitude
    found = Units(
        metres=None if degrees else units.named_in(x),
        degrees=degrees,
        vertical=units.named_in(z),
        depths=bool(depths),
    )
    west, south = east.start - east.spacing / 2, north.start - north.spacing / 2
    if math.hypot(east.start, north.start) == 0 and not degrees:
        west = south = 0  # a model's own coordinates, which must not be guessed to be degrees
    top = south + north.spacing * north.length
    return Survey(Transform(west, east.spacing, 0, top, 0, -north.spacing), found)
