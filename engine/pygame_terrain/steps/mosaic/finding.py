"""Which files a source stands for, and their sheets."""

import json
import os
import re
from pathlib import Path

import numpy as np

from ... import checks
from ...checks import Pair
from ...errors import FormatError
from ...formats import gdal, raw, reading, samples, tile_folder, writing
from ...formats.samples import Request
from . import sheets
from .sheets import WORLD_UNITS, File, Finder, Place, Sheet, System

_PACKED = ".zip", ".gz", ".tgz", ".tar"
# .raw and .dat are left out, as most files with those extensions are not surveys.
_SURVEYS = {".hgt", ".tif", ".tiff", ".asc", ".xyz", *gdal.DRIVERS, *_PACKED} - {".raw", ".dat"}
_BAKED = re.compile(r"x(\d+)_z(\d+)(\.\w+)")


def listed(folder: Path) -> list[Path]:
    """A bake's record and tiles, or else the folder's surveys. Folders within it are left out."""
    names = {each.name for each in os.scandir(folder) if not each.is_dir(follow_symlinks=False)}
    if tile_folder.RECORD in names:
        chosen = [name for name in names if name == tile_folder.RECORD or _BAKED.fullmatch(name)]
    else:
        chosen = [
            path.name
            for path in map(Path, names)
            if path.suffix.lower() in _SURVEYS and not path.name.startswith(".")
            if not (path.suffix.lower() in _PACKED and path.stem in names)  # unpacked beside it
        ]
    if not chosen:
        raise FormatError(
            f"{folder} holds no tiles: give a folder of .hgt or GeoTIFF files, zipped or not, or "
            "one that bake wrote"
        )
    return [folder / name for name in chosen]


def sheets_of(files: list[File], height_range: Pair | None, find: Finder) -> list[Sheet]:
    """`find` gives the sidecars. The order in which the files are given makes no difference."""
    files = sorted(files, key=lambda file: (file.path.name, file.path.parts))
    if record := next((file for file in files if file.path.name == tile_folder.RECORD), None):
        return _baked(record, [file for file in files if file is not record], height_range)
    found: dict[File, Sheet] = {}
    errors = []
    for file in files:
        try:
            found[file] = sheets.surveyed(file, height_range, find, alone=len(files) == 1)
        except FormatError as error:
            if not _srtm_corner(file):
                raise
            errors.append(error)
    side = max((found[file].place.size[0] for file in found if _srtm_corner(file)), default=0)
    if errors and not side:
        raise errors[0]
    # An SRTM tile's name says where it lies, so its damage can wait until that land is needed.
    for file in files if side else ():
        if (corner := _srtm_corner(file)) and not _is_whole(found.get(file), side):
            place = sheets.on_the_globe(raw.srtm_transform(corner, side), (side, side))
            found[file] = Sheet(place, Request(file.path), [file], partial=True, by_rows=True)
    return [found[file] for file in files]


def _is_whole(tile: Sheet | None, finest_side: int) -> bool:
    """A cut-off tile may be square by chance, but a real one's cells divide the finest's."""
    if tile is None:
        return False
    side = tile.place.size[0]
    return side == finest_side or (side > 2 and (finest_side - 1) % (side - 1) == 0)


def _srtm_corner(file: File) -> tuple[int, int] | None:
    return raw.srtm_corner(file.path.name) if ".hgt" in file.path.name.lower() else None


def _baked(record: File, files: list[File], height_range: Pair | None) -> list[Sheet]:
    """The record places every tile, so none of them is opened yet."""
    with record.path.open("rb") as text, reading.named(record.path):
        plan = json.loads(text.read(tile_folder.MAX_RECORD_BYTES))
        samples.check_version(plan["version"], tile_folder.VERSION)
        cells = checks.whole("tile", plan["tile"], 2, checks.MAX_SIZE) - 1
        width, depth = checks.pair("size", plan["size"], checks.whole)
        west, north = checks.place("origin", plan["origin"])
        cell_size = checks.pair("cell_size", plan["cell_size"], checks.positive)
        suffix = checks.choice("suffix", plan["suffix"], writing.HEIGHTS)
        span = plan["height_range"] and (height_range or checks.finite_range(plan["height_range"]))
    dtype = np.dtype(writing.HEIGHTS[suffix][0]) if suffix in raw.TYPES else None
    found = []
    for file in files:
        if (name := _BAKED.fullmatch(file.path.name)) and name[3] == suffix:
            left, top = int(name[1]) * cells, int(name[2]) * cells
            size = min(cells + 1, width - left), min(cells + 1, depth - top)
            if min(size) >= 2:
                first = west + left * cell_size[0], north + top * cell_size[1]
                place = Place(System(WORLD_UNITS), first, cell_size, size)
                request = Request(file.path, span, size=size, dtype=dtype)
                found.append(Sheet(place, request, [file, record], baked=True))
    if not found:
        raise FormatError(f"{record.path} has none of its tiles beside it: run the bake again")
    return found
