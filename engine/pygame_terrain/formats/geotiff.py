"""What GeoTIFF's and GDAL's tags say about scale, units and voids."""

import math
import re
from typing import Any

import numpy as np

from . import globe
from .samples import Request, Samples

PIXEL_SCALE, TIE_POINT, TRANSFORM, KEYS, NAMES = 33550, 33922, 34264, 34735, 34737
GDAL_METADATA, GDAL_NODATA = 42112, 42113
MODEL_KEY, PROJECTION_KEY, UNITS_KEY, VERTICAL_UNITS_KEY = 1024, 3072, 3076, 4099
GEOGRAPHIC, WEB_MERCATOR = 2, 3857
FEET = {9002: 0.3048, 9003: 1200 / 3937}  # international, and US survey

Tags = dict[int, tuple[Any, ...]]


def survey(samples: Samples, tags: Tags, request: Request) -> None:
    if GDAL_NODATA in tags:
        samples.nodata = float(tags[GDAL_NODATA][0].strip("\0 ").replace(",", "."))
    band = dict(re.findall(r'sample="0" role="(\w+)">([^<]+)', str(tags.get(GDAL_METADATA))))
    samples.gain = float(band.get("scale", 1)), float(band.get("offset", 0))
    if TRANSFORM in tags:
        matrix = np.reshape(tags[TRANSFORM], (4, 4))
        east, south = np.hypot(*matrix[:2, :2]) * np.copysign(1, [matrix[0, 0], -matrix[1, 1]])
        left, top = matrix[:2, 3]
    elif PIXEL_SCALE in tags:
        (east, south), tie = tags[PIXEL_SCALE][:2], tags.get(TIE_POINT, (0,) * 6)
        left, top = tie[3] - tie[0] * east, tie[4] + tie[1] * south
    else:
        return
    samples.format, samples.ours = "GeoTIFF", False
    if samples.values.ndim == 2:
        samples.full_scale = None
    if east < 0 or south < 0:
        samples.values = samples.values[:: -1 if south < 0 else 1, :: -1 if east < 0 else 1]
        samples.inferred.append("turned so that north is up")

    entries = tags.get(KEYS, ())
    keys = dict(zip(entries[4::4], entries[7::4], strict=False))
    # For a compound system GDAL writes no units, only a name: "horizontal + vertical (ftUS)".
    across, _, up = str(tags.get(NAMES, [""])[0]).split("|")[0].partition(" + ")
    if foot := _foot(keys.get(VERTICAL_UNITS_KEY), band.get("unittype", up)):
        samples.gain = samples.gain[0] * foot, samples.gain[1] * foot
        samples.inferred.append("heights from feet")
    if request.cell_size is not None:
        return
    middle, east, south = top - south * len(samples.values) / 2, abs(east), abs(south)
    if keys.get(MODEL_KEY) == GEOGRAPHIC or (not keys and globe.like_degrees(east, left, top)):
        globe.space_in_degrees(samples, east, south, middle)
    elif foot := _foot(keys.get(UNITS_KEY), across):
        samples.cell_size = east * foot, south * foot
        samples.inferred.append("cell size from feet")
    else:
        samples.cell_size = east, south
    if keys.get(PROJECTION_KEY) == WEB_MERCATOR:
        true = 1 / math.cosh(middle / globe.RADIUS)
        samples.inferred.append(f"Web Mercator's metres, which are {true:.3g} on the ground there")


def _foot(code: int | None, name: str) -> float | None:
    """The metres in a foot, if the unit's code, or else its name, is that of one."""
    if code is not None:
        return FEET.get(code)
    if not re.search(r"\b(ft|ftus|foot|feet)\b", name, re.IGNORECASE):
        return None
    return FEET[9003 if re.search(r"ftus|survey|us-ft", name, re.IGNORECASE) else 9002]
