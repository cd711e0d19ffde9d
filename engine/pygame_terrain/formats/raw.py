"""Files with no header: .raw, .r16, .r32 and SRTM's .hgt.

Land is smooth, and bytes read the wrong way are not. That settles the sample type where it is
clear-cut. Only a square size is ever assumed: any other could as well be a file that was cut off.
"""

import io
import math
import re
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..errors import FormatError
from .samples import Part, Request, Samples, Survey, Transform, check_size
from .units import EARTH, Units

TYPES = {
    ".r16": ("<u2", ">u2"),
    ".r32": ("<f4", ">f4"),
    ".hgt": (">i2",),
    ".raw": ("<u2", ">u2", "u1", "<f4", ">f4"),
}
PROBE = 1 << 20  # bytes that are tried as each sample type
CLEAR = 1.5  # how many times smoother one sample type must read than another, to be chosen
VARIED = 8  # a file with no more different values than this is a mask, whose sign cannot be told
MARKERS = -32768, -32767, -9999  # of voids
FEW = 32  # fewer samples than this can be smooth by chance


def read(file: IO[bytes], request: Request) -> Samples:
    length, suffix = file.seek(0, io.SEEK_END), request.path.suffix.lower()
    if request.part and suffix == ".hgt" and (corner := srtm_corner(request.path.name)):
        return _srtm_part(file, length, corner, request.part)
    names = TYPES.get(suffix, TYPES[".raw"])
    types = [np.dtype(name) for name in names] if request.dtype is None else [request.dtype]
    # Refuse an oversized file now, before an archive is unpacked to probe it.
    if request.size is None:
        least = math.isqrt(length // max(dtype.itemsize for dtype in types))
        check_size(max(least, 2), max(least, 2))
    elif all(length != math.prod(request.size) * dtype.itemsize for dtype in types):
        raise _size_error(length, types[0], request.size)
    probe = _probe(file, length)
    if request.dtype is None:
        types = [_signed(t) if _is_signed(probe, t, request.nodata) else t for t in types]
    dtype = _sample_type(probe, length, types, request.size, len(names) < 3)
    width, depth = request.size or _square(_numbers(probe, dtype), length, dtype)
    check_size(width, depth)
    file.seek(0)
    data = file.read()
    if request.dtype is None:  # all the shores and voids may lie outside the probe
        signed = _is_signed(data, dtype, request.nodata)
        if signed is None:
            raise FormatError(
                f"its samples may be signed: give dtype as {_signed(dtype).str!r} or {dtype.str!r}"
            )
        dtype = _signed(dtype) if signed else dtype
    values = np.frombuffer(data, dtype).reshape(depth, width)
    full_scale = 256**dtype.itemsize - 1 if dtype.kind == "u" else None
    samples = Samples("SRTM" if suffix == ".hgt" else "RAW", values, full_scale)
    samples.may_be_deep = dtype.kind == "f"
    if request.size is None:
        samples.inferred.append(f"size {width} x {depth}, from the file's length")
    if len(types) > 1:
        samples.inferred.append(f"dtype {dtype.str}")
    if suffix == ".hgt" and request.cell_size is None:
        corner = srtm_corner(request.path.name)
        if corner is None:
            samples.inferred.append("the equator, as the name is not like N44W072")
        latitude = corner[1] + 0.5 if corner else 0
        samples.cell_size = EARTH.spacing(1 / (width - 1), 1 / (depth - 1), latitude)
        samples.inferred.append(f"cell size from degrees, at latitude {latitude:.2f}")
    return samples


def srtm_corner(name: str) -> tuple[int, int] | None:
    """The longitude and latitude of a tile's south-west sample, from a name like N44W072."""
    if found := re.search(r"([NS])(\d\d)_?([EW])(\d{3})", name.upper()):
        north, east = found[1] == "N", found[3] == "E"
        return int(found[4]) * (1 if east else -1), int(found[2]) * (1 if north else -1)
    return None


def srtm_transform(corner: tuple[int, int], side: int) -> Transform:
    """A tile spans one degree from the middle of its first sample to the middle of its last."""
    step = 1 / (side - 1)
    return Transform(corner[0] - step / 2, step, 0, corner[1] + 1 + step / 2, 0, -step)


def _srtm_part(file: IO[bytes], length: int, corner: tuple[int, int], part: Part) -> Samples:
    """Read only the rows of a part, with no guessing: such a tile is always square."""
    if length % 2 or not (side := _side(length // 2)):
        raise FormatError(f"it is cut off or damaged: {length:,} bytes make no square of samples")
    check_size(side, side)
    values = np.zeros((side, side), ">i2")
    for row in range(side)[part[0]]:
        file.seek(2 * side * row)
        values[row] = np.frombuffer(file.read(2 * side), values.dtype)
    survey = Survey(srtm_transform(corner, side), Units(degrees=1, globe=EARTH))
    return Samples("SRTM", values, survey=survey, partial=True, by_rows=True)


def _probe(file: IO[bytes], length: int) -> bytes:
    """The middle of the file, unless another part is far more varied: level land tells nothing."""

    def variety(part: bytes) -> int:
        words = np.frombuffer(part, "u4", len(part) // 4)
        return int(np.count_nonzero(words[1:] != words[:-1]))

    def part_at(start: int) -> bytes:
        file.seek(start // 8 * 8)
        return file.read(PROBE)

    last = max(0, length - PROBE)
    middle = part_at(last // 2)
    if variety(middle) > len(middle) // 8:  # over half of the most that there could be
        return middle
    best = max(map(part_at, [*range(0, last, PROBE), last]), key=variety)
    return best if variety(best) > 2 * variety(middle) else middle


def _sample_type(
    probe: bytes,
    length: int,
    types: list[np.dtype[Any]],
    size: tuple[int, int] | None,
    conventional: bool,
) -> np.dtype[Any]:
    """Choose the sample type that reads as the smoothest land.

    If several read about as well, a `conventional` extension gets the first of them, and any other
    gets an error.
    """
    whole = [t for t in types if length % t.itemsize == 0]
    if size:
        whole = [t for t in whole if length == size[0] * size[1] * t.itemsize]
    if not whole:
        raise _size_error(length, types[0], size)
    rough = {t: _roughness(_numbers(probe, t), 1) for t in whole}
    square = [t for t in whole if size or _side(length // t.itemsize)]
    smoothest = min(whole, key=rough.__getitem__)
    if not square or (length > 4 * FEW and min(rough[t] for t in square) > 3 * rough[smoothest]):
        return smoothest  # `_square` will then ask for the size
    best = min(square, key=rough.__getitem__)
    margin = CLEAR if length // best.itemsize >= FEW else 1e9
    rivals = [t for t in square if rough[t] <= rough[best] * margin + 1e-9]
    if conventional or all(_alike(probe, best, t) for t in rivals):
        return rivals[0]
    raise FormatError(
        f"its {length:,} bytes read as well one way as another: give dtype as "
        f"{' or '.join(repr(t.str) for t in rivals)} ('<u2' is usual for Unity and Unreal)"
    )


def _signed(dtype: np.dtype[Any]) -> np.dtype[Any]:
    return np.dtype(dtype.str.replace("u", "i"))


def _is_signed(data: bytes, unsigned: np.dtype[Any], nodata: float | None) -> bool | None:
    """Whether what was taken for unsigned 16 bits is signed; None if there is no telling.

    Read as unsigned, signed land leaps the whole scale at each shore, and half of it at each void.
    """
    if not unsigned.str.endswith("u2") or (nodata is not None and nodata > 32767):
        return False
    values = np.frombuffer(data, _signed(unsigned), len(data) // 2)
    if values.min(initial=0) >= 0:
        return False
    void = np.zeros(len(values), bool)
    for marker in {*MARKERS, nodata} - {None}:
        void |= values == np.array(marker, float)
    land = values[~void]
    occurs = np.zeros(1 << 16, bool)
    for start in range(0, len(land), PROBE):
        occurs[land[start : start + PROBE]] = True
    if occurs.sum() <= VARIED:
        return False
    low = max(-int(land.min()), int(land.max())) < 16384
    below = land < 0
    shore = np.flatnonzero(below[1:] != below[:-1])
    if len(shore) == 0:  # only the markers are negative, so it is signed if the land leaps to them
        rims = np.flatnonzero(void[1:] != void[:-1])
        leaps = np.abs(values[rims + 1].astype(int) - values[rims])
        return bool(low and len(rims) and np.median(leaps) > 4 * _usual_step(land) + 256)
    crossing = np.median(np.abs(land[shore + 1].astype(int) - land[shore]))
    if crossing <= 4 * _usual_step(land) + 4:
        # Noise crosses zero no more steeply than it varies elsewhere, so the crossing must also be
        # small. If -1 is the only negative value, it may be the unsigned marker 65535.
        return bool(crossing < 4096) and (None if land.min() == -1 and not void.any() else True)
    if crossing < 4096 and land.min() < -1:  # a steep shore, or else cliffs of almost full scale
        return bool(low and void.any()) or None
    return False


def _usual_step(land: NDArray[Any]) -> float:
    """The median difference between neighbours, wherever the land is not level."""
    stride = len(land) // PROBE + 1
    steps = np.abs(land[1::stride].astype(int) - land[:-1:stride])
    return float(np.median(steps[steps > 0])) if steps.any() else 0


def _square(values: NDArray[np.float64], length: int, dtype: np.dtype[Any]) -> tuple[int, int]:
    count = length // dtype.itemsize
    side, root = _side(count), math.isqrt(count)
    if root > checks.MAX_SIZE:
        check_size(root, root)
    # At the true width each sample lies beside the one below it, so roughness dips there.
    widths = [w for w in range(max(8, root // 4), 4 * root + 1) if count % w == 0 and count > w]
    rough = {w: _roughness(values, w) for w in widths}
    dips = [w for w in widths if 2 * rough[w] < _roughness(values, w * 3 // 4)]
    width = min(dips, key=rough.__getitem__) if dips and count >= 8 * FEW else None
    if width is not None and (not side or 1.2 * rough[width] < rough[side]):
        raise FormatError(
            f"its {length:,} bytes look like {width} x {count // width} samples of {dtype.str}, "
            f"not a square: if it is not cut off, give size=({width}, {count // width})"
        )
    if not side:
        raise _size_error(length, dtype, None)
    return side, side


def _size_error(length: int, dtype: np.dtype[Any], size: tuple[int, int] | None) -> FormatError:
    root = max(2, math.isqrt(length // dtype.itemsize))
    sizes = [size] if size else [(root, root), (root + 1, root + 1)]
    fits = " and ".join(f"{w} x {d} would take {w * d * dtype.itemsize:,}" for w, d in sizes)
    return FormatError(
        f"it has {length:,} bytes, but as {dtype.str}, {fits}: if it is not cut off, give its "
        "size and dtype"
    )


def _side(count: int) -> int:
    """The side of a square of `count` samples, or 0."""
    return math.isqrt(count) if count >= 4 and math.isqrt(count) ** 2 == count else 0


def _alike(probe: bytes, first: np.dtype[Any], second: np.dtype[Any]) -> bool:
    return np.array_equal(_numbers(probe, first), _numbers(probe, second), equal_nan=True)


def _numbers(probe: bytes, dtype: np.dtype[Any]) -> NDArray[np.float64]:
    """The probe's samples as floats, with NaN for a void and infinity for an impossible height."""
    with np.errstate(invalid="ignore"):
        values = np.frombuffer(probe, dtype, len(probe) // dtype.itemsize).astype(float)
        if dtype.kind == "i":
            values[np.isin(values, MARKERS)] = np.nan
        if dtype.kind == "f":
            values[values <= -32768] = np.nan
            values[(values > 1e9) | ((values != 0) & (np.abs(values) < 1e-30))] = np.inf
    return values


def _roughness(values: NDArray[np.float64], lag: int) -> float:
    """The mean difference of samples `lag` apart, over their mean deviation. Noise has 1.4."""
    if np.isinf(values).mean() > 0.05:
        return 1e12
    values = np.where(np.isinf(values), np.nan, values)
    steps = np.abs(values[lag:] - values[:-lag])
    if np.isnan(steps).all():
        return 2
    return float(np.nanmean(steps) / (np.nanmean(np.abs(values - np.nanmean(values))) or 1))
