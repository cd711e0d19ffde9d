"""Sidecars, the files beside a survey: a world file, a .prj, and GDAL's .aux.xml and .msk."""

import html
import math
import re
import zlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from . import gdal, prj, text, tiff, units
from .samples import Request, Samples, Transform

MAX_BYTES = 1 << 22
_WORLD_FILES = {
    "TIFF": (".tfw", ".tifw", ".tiffw", ".wld"),
    "PNG": (".pgw", ".pngw", ".wld"),
    "JPEG": (".jgw", ".jpgw", ".jpegw", ".wld"),
    "BMP": (".bpw", ".bmpw", ".wld"),
    "JP2OpenJPEG": (".j2w", ".jp2w", ".wld"),
    "EHdr": (".blw", ".bilw", ".bpw", ".bqw", ".ftw", ".wld"),
}


def apply(samples: Samples, request: Request) -> None:
    """Add what the sidecars say to the samples.

    As in GDAL, an .aux.xml overrules the file, and the others only fill gaps. A file with our label
    has no sidecars: any beside it were left by an earlier file of that name.
    """
    survey, path = samples.survey, request.path
    world_files = _WORLD_FILES.get(samples.format, ())
    if samples.label or not (world_files or survey.transform or samples.format in gdal.FORMATS):
        return
    if survey.stale_sidecars and survey.stale_sidecars == fingerprint(request):
        return
    placed = survey.transform is not None
    for name in map(path.with_suffix, () if placed else world_files):
        if survey.transform is None and (numbers := _text(request, name)):
            survey.transform = _world_file(numbers)
            if survey.transform is None:
                samples.warnings.append(
                    f"{name.name} does not hold a grid's 6 numbers: give cell_size"
                )
    auxiliary = _with_extra_suffix(path, ".aux.xml")
    _read_auxiliary(samples, auxiliary, _text(request, auxiliary))
    if survey.transform is None:
        return
    # Use a .prj only if the file has no system of its own, since the .prj may belong to another
    # file with the same stem.
    name = path.with_suffix(".prj")
    if not survey.units.horizontal and (system := _text(request, name).strip()):
        _read_prj(samples, name, system)
    if not placed:
        samples.inferred.append("a survey, by the files beside it")
        if samples.values.ndim == 2 and request.height_range is None:
            samples.full_scale = None
        if samples.clear_value is not None:  # which is how GDAL stores a PNG's marker
            samples.markers.append(samples.clear_value)
    if samples.known is None:
        _read_mask(samples, request, _with_extra_suffix(path, ".msk"))


def has_header(request: Request) -> bool:
    """Whether it is a .raw file that ENVI's or ESRI's kind of .hdr describes."""
    if (path := request.path).suffix.lower() != ".raw":
        return False
    names = path.with_suffix(".hdr"), _with_extra_suffix(path, ".hdr")
    return any(re.search(r"(?im)\AENVI|^ncols\b", _text(request, name)) for name in names)


def fingerprint(request: Request) -> int:
    """A checksum of the sidecars that would give this file units, or 0 if there are none."""
    names = request.path.with_suffix(".prj"), _with_extra_suffix(request.path, ".aux.xml")
    return zlib.crc32("".join(_text(request, name) for name in names).encode())


def _with_extra_suffix(path: Path, tail: str) -> Path:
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
    # A world file gives the middle of the first sample, and a Transform gives its corner.
    grid = Transform(x - (xx + xy) / 2, xx, xy, y - (yx + yy) / 2, yx, yy)
    return grid if grid.has_area else None


def _read_prj(samples: Samples, name: Path, system: str) -> None:
    survey = samples.survey
    survey.units = survey.units.otherwise(found := prj.parse(system))
    survey.names_system, survey.system_file, survey.system = True, name.name, system
    # ArcInfo's and PROJ's short forms may leave the globe out, but WKT must give it.
    survey.names_globe |= bool(found.degrees) and "[" in system


def _read_auxiliary(samples: Samples, name: Path, xml: str) -> None:
    def element(tag: str, within: str) -> str:
        found = re.search(rf"<{tag}\b[^<>]*>([^<]*)<", within)
        return html.unescape(found[1]).strip() if found else ""

    def numbers(tag: str, within: str, count: int = 1) -> list[float]:
        if not (words := element(tag, within)):
            return []
        with suppress(ValueError):
            parts = words.split(",") if count > 1 else [words.replace(",", ".")]
            values = [float(part) for part in parts]
            if len(values) == count and (tag == "NoDataValue" or math.isfinite(sum(values))):
                return values
        samples.warnings.append(f"the {tag} in {name.name} is damaged, and is ignored")
        return []

    survey = samples.survey
    if xml.strip() and not re.search(r"</PAMDataset>|<PAMDataset\s*/>", xml):
        samples.warnings.append(f"{name.name} is damaged or cut off, so some of it may be ignored")
    if grid := numbers("GeoTransform", xml, 6):
        if Transform(*grid).has_area:
            survey.transform = Transform(*grid)
        else:
            samples.warnings.append(
                f"the GeoTransform in {name.name} has no spacing, and is ignored"
            )
    if system := element("SRS", xml) or element("WKT", xml):
        if (found := prj.parse(system)).horizontal or not survey.units.horizontal:
            survey.system_file, survey.system = name.name, system
        survey.units, survey.names_system = found.otherwise(survey.units), True
    band = xml.partition('<PAMRasterBand band="1"')[2].partition("</PAMRasterBand")[0]
    if vertical := units.named_in(element("UnitType", band)):
        survey.units = replace(survey.units, vertical=vertical)
    if marker := numbers("NoDataValue", band):
        # GDAL copies a source's marker here even where the format has replaced it with its own. So
        # the file's own still counts, unless it could be a height that the user has reclaimed.
        samples.markers = marker + [own for own in samples.markers if abs(own) >= 9999]
    scale, offset = numbers("Scale", band), numbers("Offset", band)
    if scale or offset:
        samples.gain = (*scale, 1.0)[0], (*offset, 0.0)[0]


def _read_mask(samples: Samples, request: Request, name: Path) -> None:
    if file := request.beside(name):
        with file:
            try:
                samples.known = tiff.read_mask(file, samples.values.shape[:2])
            except Exception:  # Pillow, struct and NumPy raise a dozen kinds between them
                samples.warnings.append(f"{name.name} is damaged, so its mask of voids is ignored")
