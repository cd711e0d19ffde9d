"""What every reader is given, and what it hands back."""

import json
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .. import checks
from ..checks import Pair, Size
from ..errors import FormatError

Encoding: TypeAlias = Literal["luminance", "red", "terrain-rgb", "terrarium"]
LABEL = "pygame-terrain"
VERSION = 1  # of the label in pictures, and of .npz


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
            None if height_range is None else finite_range(height_range),
            None if cell_size is None else checks.pair("cell_size", cell_size, checks.positive),
            None if size is None else checks.size(size),
            None if dtype is None else sample_type(dtype),
            None if encoding is None else checks.choice("encoding", encoding, get_args(Encoding)),
            nodata,
        )


@dataclass
class Samples:
    """A file's contents, north row first, before they mean heights."""

    format: str
    values: NDArray[Any]  # [z, x], or [z, x, channel] for red, green and blue
    full_scale: int | None = None  # None for elevations, whose values are the heights
    height_range: Pair | None = None
    cell_size: Pair | None = None
    origin: Pair = (0.0, 0.0)
    nodata: float | None = None
    gain: Pair = (1.0, 0.0)  # an elevation is value * gain[0] + gain[1]
    ours: bool = False  # we wrote it, so it has no voids
    alpha: NDArray[np.uint8] | None = None  # [z, x], if the Request asks and the picture has any
    inferred: list[str] = field(default_factory=list)

    def read_label(self, text: object) -> None:
        """Take the scale and place from what `label` wrote. Other text is none of our business."""
        if isinstance(text, bytes):
            text = text.decode("latin-1")
        if isinstance(text, str) and text.startswith(f'{{"{LABEL}"'):
            stored = json.loads(text)
            check_version(stored[LABEL])
            self.height_range = finite_range(stored["height_range"])
            self.place(stored["cell_size"], stored["origin"])

    def place(self, cell_size: object, origin: object) -> None:
        self.cell_size = checks.pair("cell_size", cell_size, checks.positive)
        self.origin = checks.pair("origin", origin, checks.number)
        self.ours = True


def label(height_range: Pair, cell_size: Pair, origin: Pair) -> str:
    """The text in which a picture carries its scale and place."""
    return json.dumps(
        {LABEL: VERSION, "height_range": height_range, "cell_size": cell_size, "origin": origin}
    )


def check_version(version: object, newest: int = VERSION) -> None:
    if checks.whole("the format version", version, 1) > newest:
        raise FormatError(
            f"its format version is {version}, and this release reads up to {newest}: "
            "upgrade pygame-terrain"
        )


def check_size(width: int, depth: int) -> None:
    """Readers call this with what the header claims, before they allocate."""
    if not (2 <= width <= checks.MAX_SIZE and 2 <= depth <= checks.MAX_SIZE):
        raise FormatError(
            f"it is {width:,} x {depth:,} samples, and a map has from 2 to {checks.MAX_SIZE:,} "
            "a side: crop or resample it in the tool that made it"
        )


def finite_range(value: object) -> Pair:
    return checks.span("height_range", checks.several("height_range", value, 2, checks.number))


def sample_type(value: DTypeLike) -> np.dtype[Any]:
    try:
        dtype = np.dtype(value)
    except (TypeError, SyntaxError):
        dtype = np.dtype(object)
    if dtype.kind not in "iuf":
        raise ValueError(f"dtype must be a number type such as 'u1', '<u2' or '>f4', not {value!r}")
    return dtype
