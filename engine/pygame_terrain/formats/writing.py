"""Write heights in any format, atomically."""

import errno
import io
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .. import checks
from ..arrays import strips
from ..checks import Heights, Pair
from . import esri, exr, numpy_files, pictures, samples, sidecars, tiff

PICTURES = {".png": "PNG", ".tga": "TGA", ".bmp": "BMP", ".jpg": "JPEG", ".jpeg": "JPEG"}
MESHES = ".glb", ".obj"
# The sample types that each kind of file can hold, the usual one first.
HEIGHTS = {
    ".png": ("<u2", "u1"),
    ".tif": ("<f4", "<u2", "u1"),
    ".tiff": ("<f4", "<u2", "u1"),
    ".tga": ("u1",),
    ".raw": ("<u2", ">u2", "u1", "<f4", ">f4"),
    ".r16": ("<u2", ">u2"),
    ".r32": ("<f4", ">f4"),
    ".exr": ("<f4",),
    ".asc": ("<f4",),
    ".npy": ("<f4",),
    ".npz": ("<f4",),
}


class _Draft(io.BufferedWriter):
    """A file that hides its descriptor.

    Given a descriptor, Pillow and NumPy write to it directly, and overlook a short write.
    """

    def fileno(self) -> int:
        raise io.UnsupportedOperation("fileno")


@contextmanager
def atomically(path: str | os.PathLike[str], draft_suffix: str = ".part") -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is complete.

    A full disk or a protected file raises OSError, and leaves what was there.
    """
    path = checks.path(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}{draft_suffix}")
    try:
        check_replaceable(target)
        with io.FileIO(draft, "x") as raw, _Draft(raw) as file:
            yield file
            file.flush()
            os.fsync(raw.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if os.path.exists(draft):
            draft.unlink()


def check_replaceable(target: Path) -> None:
    """Raise OSError unless the file may be overwritten: a rename checks only the folder."""
    if target.is_file():
        os.close(os.open(target, os.O_WRONLY))
    elif target.is_dir():
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    elif target.exists():
        raise OSError(errno.EINVAL, "Not an ordinary file")


def save_heights(
    path: Path,
    heights: Heights,
    cell_size: Pair,
    origin: Pair,
    height_range: Pair | None,
    dtype: DTypeLike | None,
    water: dict[str, Any] | None = None,
) -> None:
    suffix = path.suffix.lower()
    stale = sidecars.fingerprint(samples.Request(path)) if suffix == ".asc" else 0
    with atomically(path) as file:
        write_heights(file, suffix, heights, cell_size, origin, height_range, dtype, stale, water)


def write_heights(
    file: BinaryIO,
    suffix: str,
    heights: Heights,
    cell_size: Pair,
    origin: Pair,
    height_range: Pair | None,
    dtype: DTypeLike | None = None,
    stale: int = 0,
    water: dict[str, Any] | None = None,
) -> None:
    stored = samples.sample_type(HEIGHTS[suffix][0] if dtype is None else dtype)
    if stored not in map(np.dtype, HEIGHTS[suffix]):
        options = " or ".join(map(repr, HEIGHTS[suffix]))
        raise ValueError(f"dtype must be {options} for {suffix}, not {dtype!r}")
    # Resize or a far region of a World can pass these limits, and `load` would refuse the file.
    checks.pair("the cell size of a saved map", cell_size, checks.positive)
    checks.pair("the origin of a saved map", origin, checks.number)
    own = float(heights.min()), float(heights.max())
    span = own if height_range is None else checks.finite_range(height_range)
    values: NDArray[Any] = heights
    if stored.kind == "u":
        values = _quantised(heights, own, span, stored)
    elif height_range is not None:
        raise ValueError(f"this {suffix} would hold the heights themselves: leave height_range out")
    # The stored size lets `load` notice that an editor has resized the picture. A TGA's label has
    # no room for it.
    more = {} if suffix == ".tga" else {"size": heights.shape[::-1]}
    label = samples.label(span, cell_size, origin, **more)
    if suffix in PICTURES:
        pictures.write(PICTURES[suffix], file, values, label)
    elif suffix in (".tif", ".tiff"):
        tiff.write(file, values, span, cell_size, origin)
    elif suffix == ".exr":
        exr.write(file, heights, label)
    elif suffix == ".asc":
        esri.write(file, heights, cell_size, stale)
    elif suffix == ".npy":
        np.save(file, heights)
    elif suffix == ".npz":
        numpy_files.write_npz(file, heights, cell_size, origin, water or {})
    else:
        file.write(values.astype(stored, copy=False).data)


def _quantised(heights: Heights, own: Pair, span: Pair, dtype: np.dtype[Any]) -> NDArray[Any]:
    (low, high), full_scale = span, 256**dtype.itemsize - 1
    slack = (high - low) / full_scale / 2 + 1e-6 * max(abs(low), abs(high))
    if own[0] < low - slack or own[1] > high + slack:
        raise ValueError(
            f"the land runs from {own[0]:g} to {own[1]:g}, and height_range ({low:g}, {high:g}) "
            "would cut it off: widen height_range, or leave it out"
        )
    values = np.empty(heights.shape, dtype)
    for rows in strips(*heights.shape):
        share = (heights[rows].astype(float) - low) / (high - low or 1)
        values[rows] = np.rint(share.clip(0, 1) * full_scale)
    return values
