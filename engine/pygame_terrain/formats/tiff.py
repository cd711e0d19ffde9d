"""TIFF's samples. `geotiff.py` gives a survey's their meaning."""

import io
import math
import struct
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image, TiffImagePlugin, TiffTags

from .. import checks
from ..checks import Pair
from ..errors import FormatError
from . import geotiff, pictures
from .geotiff import Tags
from .samples import Request, Samples, check_size

WIDTH, HEIGHT, BITS, COMPRESSION, PHOTOMETRIC, DESCRIPTION = 256, 257, 258, 259, 262, 270
STRIP_OFFSETS, ORIENTATION, CHANNELS, STRIP_HEIGHT, STRIP_LENGTHS = 273, 274, 277, 278, 279
PLANAR, PREDICTOR, SAMPLE_FORMAT = 284, 317, 339
TILE_WIDTH, TILE_HEIGHT, TILE_OFFSETS, TILE_LENGTHS = 322, 323, 324, 325
SUBFILE_TYPE, EXTRA_SAMPLES = 254, 338
MASK, ALPHA = 4, (1, 2)


def read(file: BinaryIO, request: Request) -> Samples:
    order = "<" if file.read(2) == b"II" else ">"
    tags, *others = islice(_directories(file, order), 2)
    check_size(_one(tags, WIDTH, 0), _one(tags, HEIGHT, 0))
    bits, kind = _one(tags, BITS, 1), {2: "i", 3: "f"}.get(_one(tags, SAMPLE_FORMAT, 1), "u")
    photometric, compression = _one(tags, PHOTOMETRIC, 1), _one(tags, COMPRESSION, 1)
    if compression not in TiffImagePlugin.COMPRESSION_INFO:
        name = "LERC" if compression == 34887 else f"kind {compression}"
        raise FormatError(f"its compression, {name}, is not supported: save it with deflate or LZW")
    if bits < 8 or photometric > 2 or compression in (6, 7):  # palettes, JPEG
        image = _open(file)
        alpha = pictures.opacity(image) if request.alpha else None
        samples = Samples("TIFF", pictures.pixels(image), 255, alpha=alpha)
    else:
        if bits not in (8, 16, 32, 64) or _one(tags, SAMPLE_FORMAT, 1) > 4:
            raise FormatError(f"its {bits}-bit samples are rare: save it as 16-bit or float")
        bands = _bands(file, tags, np.dtype(f"{order}{kind}{bits // 8}"))
        values = bands[..., :3] if photometric == 2 else bands[..., 0]
        if photometric == 0 and kind == "u":
            values = ~values  # white is zero
        if photometric != 2 and (geotiff.PIXEL_SCALE in tags or geotiff.TRANSFORM in tags):
            values = _masked(values, bands, file, tags, others)
        samples = Samples("TIFF", values, 2**bits - 1 if kind == "u" else None)
        if request.alpha and kind == "u" and _one(tags, EXTRA_SAMPLES, 0) in ALPHA:
            band = 3 if photometric == 2 else 1
            samples.alpha = (bands[..., band] >> (bits - 8)).astype(np.uint8)
        pictures.orient(samples, _one(tags, ORIENTATION, 1))
    samples.read_label(_one(tags, DESCRIPTION, ""))
    if not samples.ours or geotiff.KEYS in tags:  # a GIS keeps our label through a change of scale
        geotiff.survey(samples, tags, request)
    return samples


def write(file: BinaryIO, values: NDArray[Any], label: str, cell_size: Pair) -> None:
    tags = TiffImagePlugin.ImageFileDirectory_v2()
    tags[DESCRIPTION] = label
    if values.dtype.kind == "f":
        tags.tagtype[geotiff.PIXEL_SCALE] = tags.tagtype[geotiff.TIE_POINT] = TiffTags.DOUBLE
        tags[geotiff.PIXEL_SCALE], tags[geotiff.TIE_POINT] = (*cell_size, 0.0), (0.0,) * 6
    Image.fromarray(values).save(file, "TIFF", tiffinfo=tags)


def _directories(file: BinaryIO, order: str) -> Iterator[Tags]:
    """The tags of each picture in the file."""
    file.seek(0)
    head = file.read(16)
    big, length = b"+" in head[2:4], file.seek(0, io.SEEK_END)
    (start,) = struct.unpack_from(order + ("8xQ" if big else "4xI"), head)
    if not 0 < start < length:
        raise FormatError("it is cut off before its tags")
    directory = TiffImagePlugin.ImageFileDirectory_v2(
        b"II+\0" + head[4:] if big else head[:8], head[:2]
    )
    while 0 < start < length:
        file.seek(start)
        directory.load(file)
        yield {tag: each if isinstance(each, tuple) else (each,) for tag, each in directory.items()}
        start = directory.next


def _masked(
    values: NDArray[Any], bands: NDArray[Any], file: BinaryIO, tags: Tags, others: list[Tags]
) -> NDArray[Any]:
    """With NaN where a survey's alpha band, or the mask that follows it, says there is no data."""
    if bands.shape[2] > 1 and _one(tags, EXTRA_SAMPLES, 0) in ALPHA:
        known = bands[..., 1] != 0
    elif (
        others and _one(mask := others[0], SUBFILE_TYPE, 0) == MASK and mask[HEIGHT] == tags[HEIGHT]
    ):
        in_bytes = {tag: (-(-_one(mask, tag, 0) // 8),) for tag in (WIDTH, TILE_WIDTH)}
        packed = _bands(file, mask | in_bytes, np.dtype("u1"))[..., 0]
        known = np.unpackbits(packed, axis=1, count=values.shape[1])
    else:
        return values
    return np.where(known, values, np.float32("nan"))


def _one(tags: Tags, tag: int, default: Any) -> Any:
    return tags.get(tag, (default,))[0]


def _open(file: BinaryIO) -> Image.Image:
    image = pictures.open_as("TIFF", file)
    image.im = Image.new(image.mode, image.size).im  # Pillow's size guard is in its own allocation
    return image


def _bands(file: BinaryIO, tags: Tags, dtype: np.dtype[Any]) -> NDArray[Any]:
    """The first bands exactly, as [z, x, band].

    Pillow narrows, swaps or refuses many sample types. So it only decompresses: it is shown the
    same strips or tiles as an 8-bit grey picture of their bytes.
    """
    width, depth, tiled = _one(tags, WIDTH, 0), _one(tags, HEIGHT, 0), TILE_OFFSETS in tags
    bands = _one(tags, CHANNELS, 1)
    planes, channels = (bands, 1) if _one(tags, PLANAR, 1) == 2 else (1, bands)
    across = _one(tags, TILE_WIDTH, 0) if tiled else width
    down = _one(tags, TILE_HEIGHT, 0) if tiled else min(_one(tags, STRIP_HEIGHT, depth), depth)
    if not (0 < min(across, down) <= max(across, down) < 2 * checks.MAX_SIZE and 0 < bands <= 16):
        raise FormatError(f"its header claims {bands} bands, in blocks of {across} x {down}")
    columns, row_bytes = math.ceil(width / across), across * channels * dtype.itemsize
    blocks = columns * math.ceil(depth / down)
    places = (TILE_OFFSETS, TILE_LENGTHS) if tiled else (STRIP_OFFSETS, STRIP_LENGTHS)
    offsets, lengths = (tags.get(tag, ()) for tag in places)
    file.seek(0)
    data = file.read()
    if len(offsets) != blocks * planes:
        raise FormatError(f"its header says {width} x {depth}, but its data is for another size")
    if any(at + length > len(data) for at, length in zip(offsets, lengths, strict=True)):
        raise FormatError("it is cut off before its last samples")
    if 0 in lengths:
        raise FormatError("it is sparse, with blocks left out: copy it with gdal_translate first")
    compression = _one(tags, COMPRESSION, 1)
    if compression == 1 and sum(lengths) < planes * columns * row_bytes * depth:
        raise FormatError(f"its header says {width} x {depth}, but its data holds less")

    found = []
    for plane in range(min(planes, 4)):
        part = slice(plane * blocks, (plane + 1) * blocks)
        fields: dict[int, Sequence[int]] = {
            WIDTH: [columns * row_bytes],
            HEIGHT: [depth],
            BITS: [8],
            COMPRESSION: [compression],
            PHOTOMETRIC: [1],
            places[0]: offsets[part],
            places[1]: lengths[part],
            **({TILE_WIDTH: [row_bytes], TILE_HEIGHT: [down]} if tiled else {STRIP_HEIGHT: [down]}),
        }
        rows = np.asarray(_open(_relabelled(data, fields))).reshape(-1, row_bytes)
        samples = _unpredicted(rows, dtype, channels, _one(tags, PREDICTOR, 1))
        found.append(samples.reshape(depth, -1, channels)[:, :width])
    return np.concatenate(found, axis=2) if planes > 1 else found[0]


def _relabelled(data: bytes, fields: dict[int, Sequence[int]]) -> BinaryIO:
    """The file with other tags, at its end."""
    entries, lists, end = b"", b"", len(data) + 6 + 12 * len(fields)
    for tag, values in sorted(fields.items()):
        content = values[0] if len(values) == 1 else end + len(lists)
        entries += struct.pack("<HHII", tag, TiffTags.LONG, len(values), content)
        lists += struct.pack(f"<{len(values)}I", *values)
    head, count = struct.pack("<4sI", b"II*\0", len(data)), struct.pack("<H", len(fields))
    return io.BytesIO(b"".join([head, memoryview(data)[8:], count, entries, bytes(4), lists]))


def _unpredicted(
    rows: NDArray[np.uint8], dtype: np.dtype[Any], channels: int, predictor: int
) -> NDArray[Any]:
    """Samples from rows of bytes that hold them, their differences, or those of their bytes."""
    if predictor == 2:
        words = rows.view(f"{dtype.str[0]}u{dtype.itemsize}").reshape(len(rows), -1, channels)
        return words.cumsum(axis=1, dtype=f"u{dtype.itemsize}").view(dtype.newbyteorder("="))
    if predictor == 3:
        rows = rows.reshape(len(rows), -1, channels).cumsum(axis=1, dtype=np.uint8)
        by_sample = rows.reshape(len(rows), dtype.itemsize, -1).swapaxes(1, 2)
        return np.ascontiguousarray(by_sample).view(dtype.newbyteorder(">"))
    return rows.view(dtype)
