"""ESRI ASCII grids: .asc."""

import re
from typing import BinaryIO

import numpy as np

from .. import checks
from ..checks import Doubles, Heights, Pair
from ..errors import FormatError
from . import globe, text
from .samples import Request, Samples, check_size

KEYS = "ncols nrows xllcorner yllcorner xllcenter yllcenter cellsize dx dy nodatavalue".split()  # noqa: SIM905
_ALIASES = {"nodata": "nodatavalue", "xllcentre": "xllcenter", "yllcentre": "yllcenter"}
_ENTRY = re.compile(r"\s*(?!nan\b|inf)([a-z][a-z_]*(?: value)?)[\s=:;,]+([^\s;]+)[;, \t]*", re.I)


def read(file: BinaryIO, request: Request) -> Samples:
    content = re.sub(r"#.*", "", text.decode(file.read())).replace('"', " ")
    header: dict[str, float] = {}
    start = 0
    while entry := _ENTRY.match(content, start):
        key, start = re.sub("[_ ]", "", entry[1].lower()), entry.end()
        key = _ALIASES.get(key, key)
        if key == "byteorder":
            continue
        if key not in KEYS:
            raise FormatError(f"its header has {entry[1]!r}; {checks.suggest(key, KEYS)}")
        header[key] = float(_numbers(entry[2].rstrip(",").replace(",", "."), entry[1])[0])
    if not all(header.get(key, 0.5).is_integer() for key in ("ncols", "nrows")):
        raise FormatError("its header does not give ncols and nrows as whole numbers")
    width, depth = int(header["ncols"]), int(header["nrows"])
    check_size(width, depth)

    body = content[start:].replace(";", " ")
    # A comma is a decimal point, unless only taking it for a separator gives enough values.
    decimal = "," in body and len(re.findall(r"[^\s,]+", body)) != width * depth
    lines = enumerate(body.replace(",", "." if decimal else " ").split("\n"))
    first = content.count("\n", 0, start) + 1
    rows = [_numbers(line, f"line {first + n}") for n, line in lines]
    values = np.concatenate(rows)
    if len(values) != width * depth:
        raise FormatError(
            f"its header says {width} x {depth}, or {width * depth:,} values, but it has "
            f"{len(values):,}: it is cut off, or ncols and nrows are wrong"
        )
    if width != depth and [len(row) for row in rows if len(row)] == [depth] * width:
        # Wrapped rows can have this shape too, but then it is the header's that is smooth.
        given, swapped = (np.median(np.abs(values[n:] - values[:-n])) for n in (width, depth))
        if 2 * swapped < given:
            raise FormatError(f"it has {width} rows of {depth} values: swap ncols and nrows")
    samples = Samples("ASC", values.reshape(depth, width), nodata=header.get("nodatavalue", -9999))
    if request.cell_size is None:
        _space(samples, header, request)
    return samples


def write(file: BinaryIO, heights: Heights, cell_size: Pair) -> None:
    (depth, width), (dx, dy) = heights.shape, cell_size
    nodata = -9999 if heights.min() > -9999 else -1e30
    lines = [f"ncols {width}", f"nrows {depth}", "xllcorner 0", "yllcorner 0"]
    lines += [f"cellsize {dx!r}"] if dx == dy else [f"dx {dx!r}", f"dy {dy!r}"]
    header = "\n".join([*lines, f"NODATA_value {nodata}"])
    np.savetxt(file, heights, "%.9g", header=header, comments="")


def _numbers(line: str, where: str) -> Doubles:
    try:
        return np.array(line.split(), float)
    except ValueError as error:
        raise FormatError(f"{where} has {str(error).split(': ')[-1][:40]}, not a number") from None


def _space(samples: Samples, header: dict[str, float], request: Request) -> None:
    """Set the cell size. The units are in a .prj file beside the grid, if anywhere."""
    dx, dy = (header.get(key, header.get("cellsize", 0)) for key in ("dx", "dy"))
    if not (dx > 0 and dy > 0):
        raise FormatError("its header gives no cellsize above 0: give cell_size")
    x, y = (header.get(f"{a}llcorner", header.get(f"{a}llcenter", 0)) for a in "xy")
    beside = [p for p in map(request.path.with_suffix, (".prj", ".PRJ")) if p.is_file()]
    system = text.decode(beside[0].read_bytes()).upper() if beside else ""
    if system:
        degrees = bool(re.match(r"\s*(GEOGC|PROJECTION\s+GEOGRAPHIC)", system))
    else:
        degrees = globe.like_degrees(dx, x, y)
    if degrees:
        globe.space_in_degrees(samples, dx, dy, y + dy * len(samples.values) / 2)
    elif feet := re.search(r'UNIT\["[^"]*FOOT[^"]*",\s*([\d.]+)', system):
        samples.cell_size = dx * float(feet[1]), dy * float(feet[1])
        samples.inferred.append("cell size from feet")
    else:
        samples.cell_size = dx, dy
