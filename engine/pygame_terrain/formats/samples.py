"""The Request that every reader is given, and the Samples that it returns."""

import json
import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .. import checks
from ..checks import Pair, Size
from ..errors import FormatError
from .units import Units

Encoding: TypeAlias = Literal["luminance", "red", "terrain-rgb", "terrarium"]
Part: TypeAlias = tuple[slice, slice]  # some rows and columns of a grid
LABEL = "pygame-terrain"
MAX_LABEL_LENGTH = 1 << 16  # ours take a few hundred characters
_PIECE = 1 << 22  # bytes
VERSION = 1  # of the label in pictures, and of an .npz that holds heights alone
HEADER_ONLY: Part = slice(0), slice(0)
LEVEL_VERSION = 2  # of land with water, and of a level whose layers version 1 cannot hold


def on_disk(path: Path) -> IO[bytes] | None:
    """Open the file, with its extension as given or in upper case. None if it is missing."""
    cases = path, path.with_suffix(path.suffix.upper())
    return next((each.open("rb") for each in cases if os.path.isfile(each)), None)


@dataclass(frozen=True)
class Request:
    """A path and the checked options of `Heightmap.load`."""

    path: Path
    height_range: Pair | None = None
    cell_size: Pair | None = None
    size: tuple[int, int] | None = None
    dtype: np.dtype[Any] | None = None
    encoding: str | None = None
    nodata: float | None = None
    alpha: bool = False  # whether a picture's transparency is wanted too
    beside: Callable[[Path], IO[bytes] | None] = on_disk  # opens a sidecar, such as a .prj
    # The only samples that are needed, as the file stores them. A reader may leave the rest zero.
    part: Part | None = None

    @classmethod
    def checked(
        cls,
        path: Path,
        *,
        height_range: Pair | None = None,
        cell_size: float | Pair | None = None,
        size: Size | None = None,
        dtype: DTypeLike | None = None,
        encoding: Encoding | None = None,
        nodata: float | None = None,
    ) -> "Request":
        if nodata is not None and nodata == nodata:  # NaN is a void anyway
            checks.number("nodata", nodata, -math.inf, math.inf)
        return cls(
            path,
            None if height_range is None else checks.finite_range(height_range),
            None if cell_size is None else checks.pair("cell_size", cell_size, checks.positive),
            None if size is None else checks.size(size),
            None if dtype is None else sample_type(dtype),
            None if encoding is None else checks.choice("encoding", encoding, get_args(Encoding)),
            nodata,
        )


class Transform(NamedTuple):
    """An affine transform from a grid's corners to map coordinates, in GDAL's order.

    The corner at (column, row) lies at (x + column * xx + row * xy, y + column * yx + row * yy),
    where y runs north.
    """

    x: float
    xx: float
    xy: float
    y: float
    yx: float
    yy: float

    @property
    def has_area(self) -> bool:
        return math.isfinite(sum(self)) and self.xx * self.yy != self.xy * self.yx

    @property
    def is_sideways(self) -> bool:
        """Whether its rows run north or south."""
        return abs(self.xx) + abs(self.yy) < 1e-6 * (abs(self.xy) + abs(self.yx))


@dataclass
class Survey:
    """A file's georeferencing: where its grid lies, and in what units.

    The `names_` flags say that the file names a coordinate system, a unit of height or a globe. If
    `units` lacks one that is named, we could not understand it, and the user gets a warning.
    """

    transform: Transform | None = None
    units: Units = field(default_factory=Units)
    names_system: bool = False
    names_vertical: bool = False
    names_globe: bool = False
    system: str = ""  # tells one projection from another: "EPSG:n" or WKT, where it has either
    in_degrees: float | None = None  # the degrees in a unit of its grid, stated or inferred
    system_file: str = ""  # the name of the file beside it that gave its units, if one did
    stale_sidecars: int | None = None  # the fingerprint of stale sidecars, which are to be ignored


@dataclass
class Samples:
    """A file's raw values, north row first, with all that is needed to turn them into heights."""

    format: str
    values: NDArray[Any]  # [z, x], or [z, x, channel] for red, green and blue
    full_scale: int | None = None  # None for elevations, whose values are the heights
    height_range: Pair | None = None
    cell_size: Pair | None = None
    origin: Pair = (0.0, 0.0)
    markers: list[float] = field(default_factory=list)  # the values that stand for voids
    gain: Pair = (1.0, 0.0)  # an elevation is value * gain[0] + gain[1]
    ours: bool = False  # we wrote it, so it has no voids
    may_be_deep: bool = False  # a game's land, which may well reach below -32768
    alpha: NDArray[np.uint8] | None = None  # [z, x], if the Request asks and the picture has any
    clear_value: int | None = None  # the grey that a picture marks as transparent
    known: NDArray[np.bool_] | None = None  # [z, x]: where a mask says that there is data
    partial: bool = False  # its reader saves work when a Request asks for a part
    by_rows: bool = False  # and even for a part that takes every n-th row of the whole
    label: dict[str, Any] = field(default_factory=dict)
    water: tuple[tuple[NDArray[np.int64], NDArray[np.float32]], float] | None = None  # and its sea
    survey: Survey = field(default_factory=Survey)
    inferred: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # issued once the file has loaded

    def only_where(self, known: NDArray[np.bool_] | None) -> None:
        if known is not None:
            self.known = known if self.known is None else self.known & known

    def turn(self, *, swap: bool, flip_rows: bool, flip_columns: bool) -> None:
        """Swap rows for columns, and then reverse the order of either."""

        def turned(values: NDArray[Any]) -> NDArray[Any]:
            values = values.swapaxes(0, 1) if swap else values
            return values[:: -1 if flip_rows else 1, :: -1 if flip_columns else 1]

        self.values = turned(self.values)
        self.partial &= not (swap or flip_rows or flip_columns)
        self.alpha = None if self.alpha is None else turned(self.alpha)
        self.known = None if self.known is None else turned(self.known)

    def read_label(self, text: object) -> None:
        """Take the range, cell size and origin from text that `label` wrote. Ignore any other."""
        if isinstance(text, bytes):
            text = text.decode("latin-1")
        if isinstance(text, str) and text.startswith(f'{{"{LABEL}"'):
            stored = self.label = json.loads(text[:MAX_LABEL_LENGTH])
            check_version(stored[LABEL])
            self.height_range = checks.finite_range(stored["height_range"])
            self.place(stored["cell_size"], stored["origin"])

    def place(self, cell_size: object, origin: object) -> None:
        self.cell_size = checks.pair("cell_size", cell_size, checks.positive)
        self.origin = checks.pair("origin", origin, checks.number)
        self.ours = True


def label(height_range: Pair, cell_size: Pair, origin: Pair, **more: object) -> str:
    """The JSON text in which a picture that we write stores its range, cell size and origin."""
    scale = {"height_range": height_range, "cell_size": cell_size, "origin": origin}
    return json.dumps({LABEL: VERSION, **scale, **more})


def check_version(version: object, newest: int = VERSION) -> None:
    if checks.whole("the format version", version, 1) > newest:
        raise FormatError(
            f"its format version is {version}, and this release reads up to {newest}: "
            "upgrade pygame-terrain"
        )


def check_size(width: int, depth: int) -> None:
    """Refuse a size that no map can have. Readers call this before they allocate any memory."""
    if not (2 <= width <= checks.MAX_SIZE and 2 <= depth <= checks.MAX_SIZE):
        raise FormatError(
            f"it is {width:,} x {depth:,} samples, and a map has from 2 to {checks.MAX_SIZE:,} "
            "a side: crop or resample it in the tool that made it"
        )


def too_short(width: int, depth: int) -> FormatError:
    return FormatError(f"its header says {width} x {depth}, but its data holds less")


def read_at_most(file: IO[bytes], length: int) -> bytearray:
    """Like `file.read(length)`, but memory grows with the data, in case the length is false."""
    data = bytearray()
    while len(data) < length and (piece := file.read(min(length - len(data), _PIECE))):
        data += piece
    return data


def read_whole(file: IO[bytes], limit: int, claim: str) -> bytes:
    """Read the whole file, or refuse it if it is longer than its header allows: `limit` bytes."""
    if limit > 8 * _PIECE:  # seeking to the end of an archive is slow, but takes no memory
        too_long = file.seek(0, os.SEEK_END) > limit
    else:
        too_long = file.seek(limit) > 0 and bool(file.read(1))
    if too_long:
        raise FormatError(f"its header says {claim}, but its data holds far more")
    file.seek(0)
    return file.read()


def sample_type(value: DTypeLike) -> np.dtype[Any]:
    try:
        dtype = np.dtype(value)
    except (TypeError, SyntaxError):
        dtype = np.dtype(object)
    if dtype.kind not in "iuf":
        raise ValueError(f"dtype must be a number type such as 'u1', '<u2' or '>f4', not {value!r}")
    return dtype
