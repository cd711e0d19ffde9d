"""ESRI ASCII grids: .asc."""

import re
from itertools import islice
from typing import IO

import numpy as np

from .. import checks
from ..checks import Doubles, Heights, Pair
from ..errors import FormatError
from . import numerals, text, text_grids
from .samples import Request, Samples, Survey, Transform

KEYS = "ncols nrows xllcorner yllcorner xllcenter yllcenter cellsize dx dy nodatavalue".split()  # noqa: SIM905
DEEP_MARKER = -1e30  # of voids, in the header that we write for land that reaches -9999
_ALIASES = {"nodata": "nodatavalue", "xllcentre": "xllcenter", "yllcentre": "yllcenter"}
_STALE_NOTE = "# pygame-terrain: in metres, and not described by the files beside it with checksum"
_ENTRY = re.compile(
    r"\s*(?!nan?\b|inf|null\b|none\b)([a-z][a-z_]*(?: value)?)[\s=:;,]+([^\s;]+)[;, \t]*", re.I
)


def read(file: IO[bytes], request: Request) -> Samples:
    header, _ = _header(_uncommented(text.decode(file.read(text.HEADER_BYTES))))
    width, depth = int(header["ncols"]), int(header["nrows"])
    content = text_grids.read(file, width, depth)
    stale = re.search(rf"{_STALE_NOTE} (\d+)", content[-200:])
    values = _values(_uncommented(content), width, depth)
    samples = Samples("ASC", values, markers=[header.get("nodatavalue", -9999)])
    samples.ours = samples.markers == [DEEP_MARKER] and bool(values.min() > DEEP_MARKER / 2)
    dx, dy = (header.get(key, header.get("cellsize", 0)) for key in ("dx", "dy"))
    if not (dx > 0 and dy > 0):
        dx, dy = request.cell_size or (0, 0)
    if not dx:
        raise FormatError("its header gives no cellsize above 0: give cell_size")
    x, y = (
        header.get(f"{axis}llcorner", header.get(f"{axis}llcenter", half) - half)
        for axis, half in (("x", dx / 2), ("y", dy / 2))
    )
    grid = Transform(x, dx, 0, y + dy * depth, 0, -dy)
    samples.survey = Survey(grid, stale_sidecars=int(stale[1]) if stale else None)
    return samples


def write(file: IO[bytes], heights: Heights, cell_size: Pair, stale: int) -> None:
    """Write a grid. `stale` is the fingerprint of any sidecars that an earlier file left.

    A last line tells our reader to ignore those. They are not deleted, because they may serve
    another file with the same stem.
    """
    (depth, width), (dx, dy) = heights.shape, cell_size
    nodata = -9999 if heights.min() > -9999 else DEEP_MARKER
    lines = [f"ncols {width}", f"nrows {depth}", "xllcorner 0", "yllcorner 0"]
    lines += [f"cellsize {dx!r}"] if dx == dy else [f"dx {dx!r}", f"dy {dy!r}"]
    header = "\n".join([*lines, f"NODATA_value {nodata}"])
    footer = f"{_STALE_NOTE} {stale}" if stale else ""
    np.savetxt(file, heights, "%.9g", header=header, footer=footer, comments="")


def _uncommented(content: str) -> str:
    return re.sub(r"#(?!N/A).*", "", content).replace('"', " ")


def _header(content: str) -> tuple[dict[str, float], int]:
    """Return the header's entries, and the offset at which the values start."""
    header: dict[str, float] = {}
    start = 0
    while entry := _ENTRY.match(content, start):
        key, start = re.sub("[_ ]", "", entry[1].lower()), entry.end()
        key = _ALIASES.get(key, key)
        if key == "byteorder":
            continue
        if key not in KEYS:
            raise FormatError(f"its header has {entry[1]!r}; {checks.suggest(key, KEYS)}")
        word = entry[2].rstrip(",")
        try:
            is_void = key == "nodatavalue" and numerals.is_void(word)
            marks = numerals.decimal_marks([word]) or {".", ","}
            header[key] = np.nan if is_void else float(numerals.plain(word, marks))
        except ValueError:
            raise FormatError(f"{entry[1]} has {word[:40]!r}, not a number") from None
    if not all(header.get(key, 0.5).is_integer() for key in ("ncols", "nrows")):
        raise FormatError("its header does not give ncols and nrows as whole numbers")
    return header, start


def _values(content: str, width: int, depth: int) -> Doubles:
    _, start = _header(content)
    values = text_grids.values(content, start, width, depth)
    rows = (len(line[0].split()) for line in re.compile(r"\S.*").finditer(content, start))
    if width != depth and list(islice(rows, width + 1)) == [depth] * width:
        # Wrapped rows can have this shape too, but then the header's shape gives smooth land.
        given, swapped = (np.median(np.abs(values[n:] - values[:-n])) for n in (width, depth))
        if 2 * swapped < given:
            raise FormatError(f"it has {width} rows of {depth} values: swap ncols and nrows")
    return values.reshape(depth, width)
