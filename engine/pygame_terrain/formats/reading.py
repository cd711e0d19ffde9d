"""Load any file as heights: choose its reader, then scale its samples and fill its voids."""

import os
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .. import checks, extras
from ..arrays import strips
from ..checks import Heights, Pair
from ..errors import FormatError
from . import (
    archives,
    colors,
    esri,
    exr,
    gdal,
    netpbm,
    numpy_files,
    pictures,
    raw,
    sidecars,
    surfaces,
    surfer,
    surveys,
    text,
    tiff,
    voids,
    xyz,
)
from .samples import Part, Request, Samples, check_size

Reader = Callable[[IO[bytes], Request], Samples]
DEFAULT_RANGE = 0.0, 100.0
OVERSHOOT = 0.05
MAX_NESTING = 3  # how deep one archive may lie inside another
_ARCHIVES = ".zip", ".gz", ".tgz", ".tar"
# The extensions that mark a file in an archive as a possible heightmap.
_SUFFIXES = {*raw.TYPES, *gdal.DRIVERS, *_ARCHIVES, ".asc", ".npy", ".npz", ".exr", ".tif", ".tiff"}
_SUFFIXES |= {".png", ".tga", ".bmp", ".jpg", ".jpeg", ".webp", ".pgm", ".ppm", ".xyz"}
_SIGNATURES: tuple[tuple[bytes, Reader], ...] = (
    (rb"\x89PNG", partial(pictures.read, "PNG")),
    (rb"\xff\xd8\xff", partial(pictures.read, "JPEG")),
    (rb"BM.{13}\0\0\0", partial(pictures.read, "BMP")),
    (rb"RIFF....WEBP", partial(pictures.read, "WEBP")),
    (rb"II[*+]\0|MM\0[*+]", tiff.read),
    (rb"v/1\x01", exr.read),
    (rb"\x93NUMPY", numpy_files.read_npy),
    (rb"PK\x03\x04", numpy_files.read_npz),
)
# TGA has no signature, but few byte patterns make a valid header.
_TGA = rb".(\x00[\x02\x03\x0a\x0b]|\x01[\x01\x02\x09\x0a]).{13}[\x01\x08\x0f\x10\x18\x20]"


def load(source: object, **options: Any) -> tuple[Heights, Samples, int]:
    """Return the heights in a file or a Surface, how they were read, and the number of voids."""
    request = Request.checked(_path(source), **options)
    with named(request.path):
        samples = _samples(source, request)
        depth, width = samples.values.shape[:2]
        check_size(width, depth)
        if request.size not in (None, (width, depth)):
            raise FormatError(f"it is {width} x {depth}, not {request.size}: leave size out")
        samples = colors.flatten(samples, request.encoding)
        if cell_size := request.cell_size or samples.cell_size:
            samples.cell_size = checks.pair("its cell size", cell_size, checks.positive)
        void = voids.find(samples, request.nodata)
        count = int(void.sum())
        if count == void.size:
            raise FormatError("all its samples are voids: check nodata, or use another file")
        heights = _heights(samples, void, request.height_range)
    remedies = [f"give {name}" for name, value in options.items() if value is not None]
    for warning in samples.warnings:
        if not any(remedy in warning for remedy in remedies):
            warnings.warn(f"{request.path}: {warning}", stacklevel=3)
    if request.height_range and samples.height_range is None:
        warnings.warn(
            f"{request.path}: its values are the heights, so height_range is not used; "
            "Normalize rescales land",
            stacklevel=3,
        )
    if (marker := voids.unmarked(samples, void)) is not None:
        warnings.warn(f"{request.path}: if {marker:g} marks voids, give it as nodata", stacklevel=3)
    if count:
        voids.fill(heights, void)
        noun = "void was" if count == 1 else "voids were"
        warnings.warn(f"{request.path}: {count} {noun} filled from the land around", stacklevel=3)
    return heights, samples, count


def samples_of(request: Request) -> Samples:
    """A file's samples, north up and with one value each, but not yet scaled."""
    with named(request.path):
        samples = _samples(request.path, request)
        check_size(*samples.values.shape[1::-1])
        return colors.flatten(samples, request.encoding)


def heights_of(samples: Samples, request: Request, part: Part) -> Heights:
    """The heights of a part of the samples, with NaN for each void."""
    # Only all the samples together show whether they run from 0 to 1. Then the cut comes last.
    whole = np.s_[:, :]
    part, cut = (whole, part) if may_be_fractions(samples, request.height_range) else (part, whole)
    known = None if samples.known is None else samples.known[part]
    samples = replace(samples, values=samples.values[part], known=known)
    with named(request.path):
        void = voids.find(samples, request.nodata)
        heights = _heights(samples, void, None if void.all() else request.height_range)
    heights[void] = np.nan
    return heights[cut]


def may_be_fractions(samples: Samples, wanted: Pair | None) -> bool:
    """Whether these are floats that `wanted` will scale, if they all lie from 0 to 1."""
    floats = samples.full_scale is None and samples.values.dtype.kind == "f"
    return bool(wanted and floats and samples.gain == (1, 0))


def rgba(picture: object) -> NDArray[np.uint8]:
    """A picture file or a Surface as a new [y, x, 4] array, its colours not multiplied by alpha."""
    if surfaces.is_surface(picture):
        pixels = surfaces.rgba(picture)
        if pixels.size == 0:
            raise FormatError("the Surface has no pixels: make it at least 1 x 1")
        return pixels
    request = Request(_path(picture), alpha=True)
    with named(request.path):
        samples = _samples(picture, request)
        if samples.full_scale is None or samples.values.size == 0:
            raise FormatError("it is not a picture: use a PNG, a JPEG or the like")
    values = samples.values
    if samples.full_scale != 255:
        values = np.rint(values * np.float32(255 / samples.full_scale))
    pixels = np.empty((*values.shape[:2], 4), np.uint8)
    pixels[..., :3] = np.atleast_3d(values)
    pixels[..., 3] = 255 if samples.alpha is None else samples.alpha
    return pixels


@contextmanager
def named(path: Path) -> Iterator[None]:
    """Turn whatever a bad file causes into a FormatError that names it."""
    try:
        yield
    except FormatError as error:
        raise FormatError(f"{path}: {error}") from None
    except Exception as error:  # Pillow, zipfile and NumPy raise a dozen kinds between them
        if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.filename):
            raise
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise FormatError(f"{path}: it is damaged or cut off ({cause})") from error


def _path(source: object) -> Path:
    if surfaces.is_surface(source):
        return Path("the Surface")
    if not isinstance(source, str | bytes | os.PathLike):
        raise TypeError(f"expected a path or a pygame Surface, not a {type(source).__name__}")
    return checks.path(source)


def _samples(source: object, request: Request) -> Samples:
    if surfaces.is_surface(source):
        return Samples("Surface", surfaces.rgba(source)[..., :3], 255)
    with request.path.open("rb") as file:
        return _read(file, request, MAX_NESTING)


def _read(file: IO[bytes], request: Request, nesting: int) -> Samples:
    head = file.read(4096)
    if not head:
        raise FormatError("it is empty")
    suffix = request.path.suffix.lower()
    fallback: Reader | None = gdal.read if suffix in gdal.DRIVERS else None
    if suffix == ".xyz":
        fallback = xyz.read
    bare = request.size and suffix in ("", ".bin", ".bytes")
    if suffix in raw.TYPES or request.dtype is not None:
        fallback = _read_bare
    try:
        if archives.is_archive(file, head):
            return _read_archive(file, request, nesting)
        # SRTM tiles that are read in parts are opened too often to be searched for signatures.
        if reader := None if request.part and suffix == ".hgt" else _recognise(head):
            file.seek(0)
            return _georeferenced(reader(file, request), request)
    except Exception:
        # A file with no header can start with another format's short signature by chance, so the
        # fallback gets a try unless the format is certain.
        sure = head.startswith((b"\x89PNG", b"\x93NUMPY")) or suffix in _ARCHIVES
        sure |= _recognise(head) is surfer.read
        if fallback is None or sure:
            raise
    if reader := fallback or (raw.read if bare else None):
        return _georeferenced(reader(file, request), request)
    raise FormatError(
        "it is not PNG, TGA, BMP, JPEG, WebP, PGM, TIFF, EXR, .asc, .npy, .npz or a survey that we "
        "know: if it holds bare samples, give its size and dtype"
    )


def _read_bare(file: IO[bytes], request: Request) -> Samples:
    """Read a file with no header. A .raw with a .hdr is a survey, unless options describe it."""
    told = request.size or request.height_range or request.dtype is not None
    if told or not sidecars.has_header(request):
        return raw.read(file, request)
    if extras.find("rasterio"):
        return gdal.read(file, request)
    samples = raw.read(file, request)
    samples.warnings.append(f"the .hdr beside it is not read: {extras.install_line('formats')}")
    return samples


def _read_archive(file: IO[bytes], request: Request, nesting: int) -> Samples:
    if nesting == 0:
        raise FormatError("it has archives within archives: unpack it first")
    with archives.opened(file, request, _SUFFIXES) as (member, within):
        try:
            samples = _read(member, within, nesting - 1)
        except FormatError as error:
            raise FormatError(f"{within.path.name}: {error}") from None
    samples.inferred.append(f"{within.path.name}, unpacked")
    samples.by_rows = False
    return samples


def _georeferenced(samples: Samples, request: Request) -> Samples:
    if not request.alpha:  # a texture has no use for a survey's place or units
        sidecars.apply(samples, request)
        surveys.apply(samples, request)
    return samples


def _recognise(head: bytes) -> Reader | None:
    for signature, reader in _SIGNATURES:
        if re.match(signature, head, re.DOTALL):
            return reader
    start = text.decode(head)
    if re.match(r"\s*P[2356][\s#]", start):
        return netpbm.read
    if re.match(r"\s*DSAA\s", start, re.IGNORECASE):
        return surfer.read
    if re.search(r"\bn(cols|rows)\b", start, re.IGNORECASE):
        return esri.read
    return partial(pictures.read, "TGA") if re.match(_TGA, head, re.DOTALL) else None


def _heights(samples: Samples, void: NDArray[np.bool_], wanted: Pair | None) -> Heights:
    """Scale the values to heights, and record the range that was used in `samples.height_range`."""
    values, full_scale, (scale, offset) = samples.values, samples.full_scale, samples.gain
    if may_be_fractions(samples, wanted):
        known = values[~void]
        # Sculpting and resampling leave an EXR a little over.
        slack = OVERSHOOT if samples.format == "EXR" else 0
        if not samples.ours and known.min() >= -slack and known.max() <= 1 + slack:
            full_scale = 1  # as Gaea, World Machine and Blender write floats
    if full_scale is None:
        samples.height_range = None
    else:
        if not (wanted or samples.height_range):
            samples.inferred.append("heights from 0 to 100, as the file gives no range")
        offset, top = samples.height_range = wanted or samples.height_range or DEFAULT_RANGE
        scale = (top - offset) / full_scale
    heights = np.empty(values.shape, np.float32)
    for rows in strips(*values.shape):
        with np.errstate(over="ignore", invalid="ignore"):
            strip = np.where(void[rows], 0, values[rows].astype(float) * scale + offset)
        if not (worst := np.abs(strip).max()) <= checks.MAX_LENGTH:
            raise FormatError(f"it has a height of {worst:.9g}: if that marks voids, give nodata")
        heights[rows] = strip
    return heights
