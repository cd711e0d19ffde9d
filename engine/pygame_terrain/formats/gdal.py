"""What rasterio does for us: rarer surveys, rarer TIFF codecs, and codes of coordinate systems.

GDAL follows names that it finds in files, even on to the network. So it never sees a user's folder
or chooses a driver: it gets a copy, alone with its header, for one of the drivers listed here. Of a
TIFF it gets only the blocks, or only the keys.
"""

import io
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .. import extras
from ..errors import FormatError
from . import headers, netcdf, prj, text, units
from .samples import Request, Samples, Survey, Transform, check_size, too_short
from .units import Units

_BARE = "EHdr", "ENVI"  # formats of bare samples, with a .hdr beside them
DRIVERS = {
    **dict.fromkeys((".dt0", ".dt1", ".dt2"), ("DTED",)),
    **dict.fromkeys((".bil", ".bip", ".bsq", ".flt", ".dat", ".envi", ".raw"), _BARE),
    **dict.fromkeys((".hf2", ".hfz"), ("HF2",)),
    ".bt": ("BT",),
    ".dem": ("USGSDEM", *_BARE),
    ".grd": ("GSBG", "GS7BG", "netCDF"),
    ".img": ("HFA", *_BARE),
    ".jp2": ("JP2OpenJPEG",),
    ".nc": ("netCDF",),
    ".rst": ("RST",),
    ".sdat": ("SAGA",),
    ".ter": ("Terragen", "Leveller"),
}
FORMATS = {driver for drivers in DRIVERS.values() for driver in drivers}
# GDAL pads these formats with zeros if the file is cut off, so we check their length.
_PADDED = *_BARE, "BT", "RST", "SAGA", "Terragen", "GSBG", "GS7BG"
_HEADER_SUFFIXES = {"EHdr": ".hdr", "ENVI": ".hdr", "RST": ".rdc", "SAGA": ".sgrd"}
_SETTINGS = {
    "GDAL_PAM_ENABLED": "NO",
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GTIFF_REPORT_COMPD_CS": "YES",
}
_REMOTE = re.compile(rb"/vsi(curl|s3|gs|az|adls|oss|swift|hdfs|webhdfs)[/?_]", re.IGNORECASE)
_PIECE = 1 << 22  # bytes copied, or samples read, at a time


def read(file: IO[bytes], request: Request) -> Samples:
    suffix = request.path.suffix.lower()
    with _session(f"a {suffix} file") as rasterio, tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, f"survey{suffix}")
        _copy(file, copy)
        found = _copy_headers(request, copy)
        causes = []
        for driver in DRIVERS[suffix]:
            try:
                dataset = rasterio.open(copy, driver=driver)
            except rasterio.RasterioIOError as error:
                stem = copy.with_suffix("").as_posix()
                causes.append(str(error).replace(stem, request.path.stem))
                continue
            with dataset:
                if driver == "netCDF":
                    return _netcdf_samples(rasterio, dataset, copy)
                samples = _samples(dataset, copy)
            _correct_units(samples, request, copy, found)
            return samples
    cause = next((each for each in causes if "not recognized" not in each), "")
    needs_header = any(driver in _HEADER_SUFFIXES for driver in DRIVERS[suffix])
    if needs_header and found:
        cause = f"it or {' or '.join(found)} is damaged" + (f" ({cause})" if cause else "")
    elif not cause:
        cause = "it is damaged" + ", or the header file beside it is missing" * needs_header
    raise FormatError(f"it cannot be read as {' or '.join(DRIVERS[suffix])}: {cause}")


def decode(tiff: bytes, purpose: str) -> NDArray[Any]:
    """Decode a TIFF that we have assembled in memory, as [z, x, band]."""
    with _session(purpose) as rasterio, _opened(rasterio, tiff) as dataset:
        return np.asarray(dataset.read()).transpose(1, 2, 0)


def coordinate_system(tiff: bytes) -> str:
    """The WKT of a TIFF that we have assembled in memory. Empty if rasterio is not installed."""
    if extras.find("rasterio") is None:
        return ""
    with _session("a coordinate system") as rasterio, _opened(rasterio, tiff) as dataset:
        return str(dataset.crs.to_wkt()) if dataset.crs else ""


@contextmanager
def _session(purpose: str) -> Iterator[Any]:
    rasterio = extras.require("rasterio", "formats", purpose, FormatError)
    with warnings.catch_warnings(), rasterio.Env(**_SETTINGS):
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        warnings.simplefilter("ignore", PendingDeprecationWarning)
        yield rasterio


@contextmanager
def _opened(rasterio: Any, tiff: bytes) -> Iterator[Any]:
    with rasterio.MemoryFile(tiff) as memory, memory.open(driver="GTiff") as dataset:
        yield dataset


def _copy(file: IO[bytes], target: Path) -> None:
    file.seek(0)
    with target.open("wb") as copy:
        before = b""
        while piece := file.read(_PIECE):
            if _REMOTE.search(before + piece):
                raise FormatError("it refers to files on a network: export it as GeoTIFF")
            copy.write(piece)
            before = piece[-16:]


def _copy_headers(request: Request, copy: Path) -> dict[str, str]:
    """Put the survey's text headers beside its copy. Return their text, by their own names."""
    wanted = {_HEADER_SUFFIXES.get(driver) for driver in DRIVERS[copy.suffix]} - {None}
    found = {}
    for tail in (f"{before}{each}" for each in wanted for before in ("", copy.suffix)):
        name = request.path.with_name(request.path.stem + tail)
        if file := request.beside(name):
            with file:
                header = headers.checked(name.name, text.decode(file.read(text.HEADER_BYTES)))
            _copy(io.BytesIO(header.encode()), copy.with_name(copy.stem + tail))
            found[name.name] = header
    return found


def _correct_units(samples: Samples, request: Request, copy: Path, found: dict[str, str]) -> None:
    if prj_file := request.beside(request.path.with_suffix(".prj")):
        prj_file.close()
    if samples.format == "BT":
        with copy.open("rb") as file:
            headers.read_bt(samples, file.read(256), prj_file is not None)
    elif samples.format in _HEADER_SUFFIXES:
        header = "\n".join(found.values())
        if prj_file and re.search(r"\{\s*Arbitrary", header):  # for which GDAL makes up metres
            samples.survey.units = replace(samples.survey.units, metres=None)
        headers.read_text(samples, header)


def _netcdf_samples(rasterio: Any, dataset: Any, copy: Path) -> Samples:
    def open_variable(name: str) -> Any:
        return rasterio.open(f'NETCDF:"{copy}":{name}', driver="netCDF")

    if axes := dataset.count and netcdf.axes(dataset, open_variable):
        with (
            rasterio.Env(GDAL_NETCDF_BOTTOMUP="NO"),  # which gives the rows as they are stored
            rasterio.open(copy, driver="netCDF", IGNORE_XY_AXIS_NAME_CHECKS="YES") as stored,
        ):
            samples = _samples(stored, copy)
        netcdf.place(samples, *axes)
    else:
        samples = _samples(dataset, copy)
    netcdf.read_attributes(samples, dataset.tags(1))
    return samples


def _samples(dataset: Any, copy: Path) -> Samples:
    if dataset.tags(ns="OVERVIEWS"):
        raise FormatError("it refers to other files: export it as GeoTIFF")
    if dataset.count == 0:
        raise FormatError("it holds several grids, or none: export one as GeoTIFF")
    depth, width = dataset.shape
    check_size(width, depth)
    dtype = np.dtype(dataset.dtypes[0])
    if dtype.kind not in "iuf":
        raise FormatError(f"it holds {dtype}, not real numbers")
    with copy.open("rb") as file:
        uncompressed = dataset.driver in _PADDED or file.read(3) == b"CDF"
    if uncompressed and copy.stat().st_size < depth * width * dataset.count * dtype.itemsize:
        raise too_short(width, depth)
    rows = max(1, _PIECE // width)
    windows = [((z, min(z + rows, depth)), (0, width)) for z in range(0, depth, rows)]
    values = np.concatenate([dataset.read(1, window=window) for window in windows])
    samples = Samples(dataset.driver, values)
    samples.markers = [] if dataset.nodata is None else [dataset.nodata]
    if any(flag.name == "alpha" for flag in dataset.mask_flag_enums[0]):
        samples.only_where(dataset.read_masks(1) != 0)
    samples.gain = dataset.scales[0], dataset.offsets[0]
    system = dataset.crs.to_wkt() if dataset.crs else ""
    found = Units(vertical=units.named_in(dataset.units[0] or "")).otherwise(prj.parse(system))
    grid = None if dataset.transform.is_identity else Transform(*dataset.get_transform())
    # GDAL returns the north row first, though its transform says the opposite.
    if grid and dataset.driver in DRIVERS[".ter"]:
        grid = grid._replace(yy=-abs(grid.yy))
    unit = (dataset.units[0] or "").lower() not in ("", "unspecified", "unknown", "none", "1")
    samples.survey = Survey(
        grid, found, names_system=bool(system), names_vertical=unit, system=system
    )
    return samples
