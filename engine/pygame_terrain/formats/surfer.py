"""Surfer's text grids: the .grd files that start with DSAA. GDAL reads its binary ones."""

import re
from typing import IO

from ..errors import FormatError
from . import text, text_grids
from .samples import Request, Samples, Survey, Transform

BLANK = 1.70141e38  # Surfer's marker of voids
_HEADER = re.compile(r"\s*DSAA\s+(\d{1,9})\s+(\d{1,9})" + r"\s+(\S+)" * 6, re.IGNORECASE)


def read(file: IO[bytes], request: Request) -> Samples:
    header = _HEADER.match(text.decode(file.read(text.HEADER_BYTES)))
    if header is None:
        raise FormatError("its header does not give a size and the ranges of x, y and z")
    width, depth = int(header[1]), int(header[2])
    content = text_grids.read(file, width, depth)
    west, east, south, north = text_grids.values(
        header.string[: header.end(6)], header.end(2), 2, 2
    )
    values = text_grids.values(content, header.end(), width, depth).reshape(depth, width)
    dx, dy = float(east - west) / (width - 1), float(north - south) / (depth - 1)
    grid = Transform(float(west) - dx / 2, dx, 0, float(north) + dy / 2, 0, -dy)
    return Samples("GSAG", values[::-1], markers=[BLANK], survey=Survey(grid))
