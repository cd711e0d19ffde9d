"""Use a survey's georeferencing to turn it north up and convert it to metres."""

import math

from .. import extras
from . import units
from .samples import Request, Samples, Survey, Transform
from .units import EARTH

# If no units are named, a finer spacing at a plausible longitude and latitude is taken to be in
# degrees.
LARGEST_DEGREES = 0.05


def apply(samples: Samples, request: Request) -> None:
    """Scale the heights, set the cell size and turn the samples, as `samples.survey` says."""
    survey = samples.survey
    size = list(samples.values.shape[1::-1])
    if survey.transform is None and samples.label.get("size", size) != size:
        samples.warnings.append(
            "it has been cropped or resampled since we wrote it: give cell_size"
        )
    if survey.transform is None and not survey.names_system:
        return
    _scale_heights(samples, survey)
    if survey.transform is None:
        if samples.cell_size is None:
            samples.warnings.append("it is placed on the globe, but not by a grid: give cell_size")
        return
    if request.cell_size is None:
        _set_cell_size(samples, survey, survey.transform)
    _turn_north_up(samples, survey.transform)


def _scale_heights(samples: Samples, survey: Survey) -> None:
    if samples.full_scale is not None and samples.values.ndim == 2:
        return
    found = survey.units
    factor = (found.vertical or 1) * (-1 if found.depths else 1)
    samples.gain = samples.gain[0] * factor, samples.gain[1] * factor
    if found.depths:
        samples.inferred.append("heights from depths")
    if found.vertical not in (None, 1):
        samples.inferred.append(f"heights from {units.in_words(abs(factor))}")
    elif found.vertical is None and survey.names_vertical:
        samples.warnings.append(
            f"the unit of its heights is not known, so metres are assumed: Normalize rescales land"
            f"{_install_hint()}"
        )
    elif found.vertical is None and found.metres not in (None, 1):
        samples.inferred.append("heights in metres, as it gives no unit for them")


def _set_cell_size(samples: Samples, survey: Survey, grid: Transform) -> None:
    (depth, width), found = samples.values.shape[:2], survey.units
    east, south = math.hypot(grid.xx, grid.yx), math.hypot(grid.xy, grid.yy)
    if grid.is_sideways:
        east, south = south, east
    middle = grid.y + grid.yx * width / 2 + grid.yy * depth / 2
    degrees, samples.cell_size = found.degrees, (east, south)
    source = survey.system_file
    if degrees and source and not abs(middle * degrees) < 90:
        samples.warnings.append(
            f"{source} says degrees, which its coordinates cannot be, so its spacing of {east:g} "
            "is taken as metres: give cell_size"
        )
        return
    if found.horizontal is None and not samples.label:
        top, bottom = grid.y, 2 * middle - grid.y
        on_globe = abs(grid.x) <= 360 and max(abs(top), abs(bottom)) <= 90 + south
        # Software with no georeferencing puts a corner at (0, 0), so that is no sign of degrees.
        likely = on_globe and (grid.x != 0 or min(abs(top), abs(bottom)) > 1e-9)
        if likely and east < LARGEST_DEGREES:
            degrees = 1
        if survey.names_system or (likely and LARGEST_DEGREES <= east < 1):
            samples.warnings.append(
                f"its units are not known{source and f' from {source}'}, so its spacing of "
                f"{east:g} is taken as "
                f"{'degrees' if degrees else 'metres'}: give cell_size"
                f"{_install_hint() if survey.names_system else ''}"
            )
    if degrees:
        if found.degrees and found.globe is None and survey.names_globe:
            cause = f"{source} gives no SPHEROID, so " if source else ""
            remedy = "give cell_size" + ("" if source else _install_hint())
            samples.warnings.append(f"{cause}its globe is taken to be the Earth: {remedy}")
        survey.in_degrees, latitude = degrees, middle * degrees
        globe = found.globe or EARTH
        samples.cell_size = globe.spacing(east * degrees, south * degrees, latitude)
        samples.inferred.append(f"cell size from degrees, at latitude {latitude:.2f}")
    elif found.metres and found.metres != 1:
        samples.cell_size = east * found.metres, south * found.metres
        samples.inferred.append(f"cell size from {units.in_words(found.metres)}")
    if found.mercator:
        true = 1 / math.cosh(middle / EARTH.radius)
        samples.inferred.append(f"Web Mercator's metres, which are {true:.3g} on the ground there")


def _turn_north_up(samples: Samples, grid: Transform) -> None:
    """Turn the samples north up by quarter turns and flips. A grid at a slant is not resampled."""
    east, north = (grid.xy, grid.yx) if grid.is_sideways else (grid.xx, grid.yy)
    if grid.is_sideways or east < 0 or north > 0:
        samples.turn(swap=grid.is_sideways, flip_rows=north > 0, flip_columns=east < 0)
        samples.inferred.append("turned so that north is up")


def _install_hint() -> str:
    return "" if extras.find("rasterio") else f", or {extras.install_line('formats')}"
