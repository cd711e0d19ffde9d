"""What GeoTIFF's and GDAL's tags say about scale, units and voids.

Only the commonest codes are known here. rasterio, if it is installed, looks up the rest.
"""

import io
import math
import re
from dataclasses import replace
from typing import Any

from PIL import Image, TiffImagePlugin, TiffTags

from . import gdal, prj, units
from .samples import Samples, Survey, Transform
from .tiff_tags import Tags
from .units import EARTH, Globe, Units

PIXEL_SCALE, TIE_POINT, TRANSFORM = 33550, 33922, 34264
KEYS, NUMBERS, NAMES, GDAL_METADATA, GDAL_NODATA = 34735, 34736, 34737, 42112, 42113

# The numbers of GeoTIFF's keys, and the codes that they hold.
MODEL, GEOGRAPHIC_SYSTEM, DATUM, ANGLE_UNIT, ELLIPSOID = 1024, 2048, 2050, 2054, 2056
RADIUS_UNIT, RADIUS, POLAR_RADIUS, INVERSE_FLATTENING = 2052, 2057, 2058, 2059
PROJECTION, LENGTH_UNIT, LENGTH_UNIT_SIZE, ANGLE_UNIT_SIZE = 3072, 3076, 3077, 2055
VERTICAL_SYSTEM, VERTICAL_UNIT = 4096, 4099
RASTER_TYPE, PIXEL_IS_POINT = 1025, 2
CODES = GEOGRAPHIC_SYSTEM, DATUM, ELLIPSOID, PROJECTION, LENGTH_UNIT, VERTICAL_SYSTEM, VERTICAL_UNIT
GEOGRAPHIC, USER_DEFINED, WEB_MERCATOR = 2, 32767, 3857
METRES = {9001: 1.0, 9002: units.FOOT, 9003: units.SURVEY_FOOT, 9036: 1000.0}
DEGREES = {9101: math.degrees(1), 9102: 1, 9103: 1 / 60, 9104: 1 / 3600, 9105: 0.9, 9122: 1}
ON_EARTH = 4326, 4269, 4258  # WGS 84, NAD83, ETRS89
UTM = range(32601, 32661), range(32701, 32761), range(26901, 26924), range(25828, 25839)
HEIGHTS_IN_METRES = 3855, 4979, 5030, 5701, 5703, 5714, 5773


def transform(tags: Tags) -> Transform | None:
    if TRANSFORM in tags:
        xx, xy, _, x, yx, yy, _, y = tags[TRANSFORM][:8]
        return Transform(x, xx, xy, y, yx, yy)
    if PIXEL_SCALE not in tags:
        return None
    (east, south), tie = tags[PIXEL_SCALE][:2], tags.get(TIE_POINT, (0,) * 6)
    return Transform(tie[3] - tie[0] * east, east, 0, tie[4] + tie[1] * south, 0, -south)


def read(samples: Samples, tags: Tags) -> None:
    """Set the samples' survey, gain and marker of voids."""
    if GDAL_NODATA in tags:
        samples.markers = [float(tags.one(GDAL_NODATA).strip("\0 ").replace(",", "."))]
    keys, grid = _keys(tags), transform(tags)
    band = dict(re.findall(r'sample="0" role="(\w+)">([^<]+)', str(tags.get(GDAL_METADATA))))
    if "scale" in band or "offset" in band:
        samples.gain = float(band.get("scale", 1)), float(band.get("offset", 0))
    elif VERTICAL_SYSTEM in keys and (scale := (*tags.get(PIXEL_SCALE, ()), 0, 0, 0)[2]):
        tie = tags.get(TIE_POINT, (0,) * 6)
        samples.gain = scale, tie[5] - tie[2] * scale
    samples.survey = _survey(tags, keys, band.get("unittype", ""))
    if grid and keys.get(RASTER_TYPE) == PIXEL_IS_POINT:  # the tags place a sample's middle
        grid = grid._replace(x=grid.x - (grid.xx + grid.xy) / 2, y=grid.y - (grid.yx + grid.yy) / 2)
    samples.survey.transform = grid
    if samples.label:
        _reconcile(samples, samples.label, grid)
    elif grid:
        samples.format = "GeoTIFF"
        if samples.values.ndim == 2:
            samples.full_scale = None


def _reconcile(samples: Samples, label: dict[str, Any], grid: Transform | None) -> None:
    """Reconcile our label with the tags of a file that a GIS may have edited.

    A GIS copies the label without reading it. So whatever the GIS changed wins, and the rest of the
    label still holds.
    """
    values, (low, high) = samples.values, label["height_range"]
    if samples.survey.names_system:
        samples.format, samples.ours = "GeoTIFF", False
    if "dtype" in label:
        was_scaled = label["dtype"] != "float32"
    else:  # labels of release 1.0, which gave only floats a grid
        unsigned = values.dtype.kind == "u"
        was_scaled = unsigned and not (grid and low - 1 <= values.min() <= values.max() <= high + 1)
    if not was_scaled or samples.gain != (1, 0):
        samples.full_scale = None
    elif label.get("dtype", values.dtype.name) != values.dtype.name:
        full_scale = 255 if label["dtype"] == "uint8" else 65535
        if values.dtype.name != "uint8" and 1 < values.max() <= full_scale:
            samples.full_scale = full_scale
        samples.warnings.append(
            "its sample type has been changed: if its heights are wrong, give height_range"
        )
    width, depth = label.get("size", (0, 0))
    if grid and not samples.survey.names_system:
        (dx, dz), (west, north) = label["cell_size"], samples.origin
        if 0 <= grid.x < width * dx and 0 <= -grid.y < depth * dz:  # cropped
            samples.origin = west + grid.x, north - grid.y


def _keys(tags: Tags) -> dict[int, Any]:
    """The keys that hold a code or a number."""
    entries = tags.get(KEYS, ())
    rows = zip(entries[4::4], entries[5::4], entries[7::4], strict=False)
    numbers = dict(enumerate(tags.get(NUMBERS, ())))
    found = {key: {0: value, NUMBERS: numbers.get(value)}.get(place) for key, place, value in rows}
    return {key: value for key, value in found.items() if value}


def _survey(tags: Tags, keys: dict[int, Any], band_unit: str) -> Survey:
    names = str(tags.one(NAMES, ""))
    found = _stated(keys).otherwise(Units(vertical=units.named_in(band_unit)))
    if esri := re.search(r"ESRI PE String = ([^|]+)", names):
        found = found.otherwise(prj.parse(esri[1]))
    survey = Survey(
        system=_projection(keys) or (esri[1] if esri else ""),
        names_system=any(key in keys for key in (MODEL, GEOGRAPHIC_SYSTEM, PROJECTION)),
        names_vertical=bool(band_unit) or VERTICAL_SYSTEM in keys or VERTICAL_UNIT in keys,
        names_globe=any(
            keys.get(key, USER_DEFINED) != USER_DEFINED
            for key in (GEOGRAPHIC_SYSTEM, DATUM, ELLIPSOID)
        ),
    )
    if (
        (survey.names_system and not found.horizontal)
        or (found.degrees and survey.names_globe and not found.globe)
        or keys.get(VERTICAL_SYSTEM) not in (None, *HEIGHTS_IN_METRES)
        or (VERTICAL_UNIT in keys and not found.vertical)
    ):
        looked_up = _looked_up(tags, keys)
        found = found.otherwise(looked_up)
        if looked_up.degrees and found.degrees and ANGLE_UNIT not in keys:
            found = replace(found, degrees=looked_up.degrees)
    # Failing that, the name of a compound system is "horizontal (ft) + vertical (ftUS)".
    across, _, up = names.split("|")[0].partition(" + ")
    feet = unit if (unit := units.named_in(across)) in (units.FOOT, units.SURVEY_FOOT) else None
    by_name = Units(metres=feet, vertical=units.named_in(up), depths=" depth" in up)
    survey.units = found.otherwise(by_name)
    return survey


def _projection(keys: dict[int, Any]) -> str:
    """The projection's EPSG code, or else the keys that define it. Empty if there are none."""
    if (code := keys.get(PROJECTION, USER_DEFINED)) != USER_DEFINED:
        return f"EPSG:{code}"
    own = sorted(key for key in keys if PROJECTION < key < VERTICAL_SYSTEM)
    return " ".join(f"{key}={keys[key]}" for key in own)


def _stated(keys: dict[int, Any]) -> Units:
    """The units that the keys give directly, or by codes that we know without rasterio."""
    code = keys.get(PROJECTION, 0)
    usual = 9001 if keys.get(VERTICAL_SYSTEM) in HEIGHTS_IN_METRES else 0
    found = Units(
        vertical=METRES.get(keys.get(VERTICAL_UNIT, usual)), mercator=code == WEB_MERCATOR
    )
    unprojected = MODEL not in keys and GEOGRAPHIC_SYSTEM in keys and not code
    if keys.get(MODEL) == GEOGRAPHIC or unprojected:
        size = math.degrees(keys.get(ANGLE_UNIT_SIZE, 0))
        degrees = DEGREES.get(keys.get(ANGLE_UNIT, 9102)) or size or None
        return replace(found, degrees=degrees, globe=_globe(keys))
    if LENGTH_UNIT in keys:
        return replace(found, metres=METRES.get(keys[LENGTH_UNIT], keys.get(LENGTH_UNIT_SIZE)))
    in_metres = code == WEB_MERCATOR or any(code in zones for zones in UTM)
    return replace(found, metres=1.0 if in_metres else None)


def _globe(keys: dict[int, Any]) -> Globe | None:
    if RADIUS not in keys:
        return EARTH if keys.get(GEOGRAPHIC_SYSTEM) in ON_EARTH else None
    radius = keys[RADIUS]
    bulge = radius - keys.get(POLAR_RADIUS, radius)
    inverse_flattening = keys.get(INVERSE_FLATTENING, radius / bulge if bulge else 0)
    return Globe.flattened(radius * METRES.get(keys.get(RADIUS_UNIT, 0), 1), inverse_flattening)


def _looked_up(tags: Tags, keys: dict[int, Any]) -> Units:
    """Ask GDAL for the units, by showing it a one-pixel file that has only these keys."""
    if all(keys.get(key, USER_DEFINED) == USER_DEFINED for key in CODES):
        return Units()  # with no code to look up, GDAL would assume metres
    kept = TiffImagePlugin.ImageFileDirectory_v2()
    for number, kind in (KEYS, TiffTags.SHORT), (NUMBERS, TiffTags.DOUBLE), (NAMES, TiffTags.ASCII):
        if number in tags:
            kept.tagtype[number], kept[number] = kind, tags[number]
    Image.new("L", (1, 1)).save(file := io.BytesIO(), "TIFF", tiffinfo=kept)
    system = gdal.coordinate_system(file.getvalue())
    found = prj.parse(system)
    # For a code that it does not know, GDAL falls back on a nameless system in metres.
    unknown = re.search(r"LOCAL_CS|ENGCRS", system) and LENGTH_UNIT not in keys
    return replace(found, metres=None) if unknown else found
