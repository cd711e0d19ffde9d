"""What the files beside a survey say: a world file, .prj, and GDAL's .aux.xml and .msk."""

import html
import re
import zlib
from dataclasses import replace
from pathlib import Path

from . import prj, text, tiff, units
from .samples import Request, Samples, Transform

MAX_BYTES = 1 << 22
_WORLD_FILES = {
    "TIFF": (".tfw", ".tifw", ".tiffw", ".wld"),
    "PNG": (".pgw", ".pngw", ".wld"),
    "JPEG": (".jgw", ".jpgw", ".jpegw", ".wld"),
    "BMP": (".bpw", ".bmpw", ".wld"),
}


def consult(samples: Samples, request: Request) -> None:
    """Add to what the file itself says. As in GDAL, .aux.xml overrules it, and the rest fill gaps.

    Beside a file with our label they are left from another that had its name, and do not count.
    """
    survey, path = samples.survey, request.path
    world_files = _WORLD_FILES.get(samples.format, ())
    if samples.label or not (world_files or survey.transform):
        return
    if survey.disowns and survey.disowns == fingerprint(request):
        return
    placed = survey.transform is not None
    for name in map(path.with_suffix, () if placed else world_files):
        if survey.transform is None and (numbers := _text(request, name)):
            survey.transform = _world_file(numbers)
            if survey.transform is None:
                samples.doubts.append(
                    f"{name.name} does not hold a grid's 6 numbers: give cell_size"
                )
    _auxiliary(samples, _text(request, _with_tail(path, ".aux.xml")))
    if survey.transform is None:
        return
    # A .prj fills no gaps in a file's own system: it may be for another file of the same stem.
    if not survey.units.horizontal:
        system = _text(request, path.with_suffix(".prj")).strip()
        survey.units = survey.units.otherwise(prj.parse(system))
        survey.names_system |= bool(system)
    if not placed:
        samples.inferred.append("a survey, by the files beside it")
        if samples.values.ndim == 2 and request.height_range is None:
            samples.full_scale = None
    if samples.known is None and (file := request.beside(_with_tail(path, ".msk"))):
        with file:
            samples.known = tiff.read_mask(file, samples.values.shape[:2])


def has_header(request: Request) -> bool:
    """Whether it is a .raw file that ENVI's or ESRI's kind of .hdr describes."""
    path = request.path
    names = (
        (path.with_suffix(".hdr"), _with_tail(path, ".hdr"))
        if path.suffix.lower() == ".raw"
        else ()
    )
    return any(re.search(r"(?im)\AENVI|^ncols\b", _text(request, name)) for name in names)


def fingerprint(request: Request) -> int:
    """Of the files beside this one that would give it units; 0 if there are none."""
    names = request.path.with_suffix(".prj"), _with_tail(request.path, ".aux.xml")
    return zlib.crc32("".join(_text(request, name) for name in names).encode())


def _with_tail(path: Path, tail: str) -> Path:
    return path.with_name(path.name + tail)


def _text(request: Request, name: Path) -> str:
    if (file := request.beside(name)) is None:
        return ""
    with file:
        return text.decode(file.read(MAX_BYTES))


def _world_file(content: str) -> Transform | None:
    try:
        xx, yx, xy, yy, x, y = map(float, content.replace(",", ".").split()[:6])
    except ValueError:
        return None
    # It places the middle of the first sample, not its corner.
    grid = Transform(x - (xx + xy) / 2, xx, xy, y - (yx + yy) / 2, yx, yy)
    return grid if abs(xx * yy - xy * yx) > 0 else None


def _auxiliary(samples: Samples, xml: str) -> None:
    def element(name: str, within: str) -> str:
        found = re.search(rf"<{name}\b[^<>]*>([^<]*)<", within)
        return html.unescape(found[1]).strip() if found else ""

    survey = samples.survey
    if numbers := element("GeoTransform", xml):
        survey.transform = Transform(*map(float, numbers.split(",")))
    if system := element("SRS", xml) or element("WKT", xml):
        survey.units, survey.names_system = prj.parse(system).otherwise(survey.units), True
    band = xml.partition('<PAMRasterBand band="1"')[2].partition("</PAMRasterBand")[0]
    if vertical := units.named_in(element("UnitType", band)):
        survey.units = replace(survey.units, vertical=vertical)
    if marker := element("NoDataValue", band):
        samples.nodata = float(marker)
    scale, offset = element("Scale", band), element("Offset", band)
    if scale or offset:
        samples.gain = float(scale or 1), float(offset or 0)
