"""TIFF and GeoTIFF."""

import io
import math
import re
import struct
from collections.abc import Sequence
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image, TiffImagePlugin, TiffTags

from .. import checks
from ..checks import Pair
from ..errors import FormatError
from . import globe, pictures
from .samples import Request, Samples, check_size

WIDTH, HEIGHT, BITS, COMPRESSION, PHOTOMETRIC, DESCRIPTION = 256, 257, 258, 259, 262, 270
STRIP_OFFSETS, ORIENTATION, CHANNELS, STRIP_HEIGHT, STRIP_LENGTHS = 273, 274, 277, 278, 279
PLANAR, PREDICTOR, SAMPLE_FORMAT = 284, 317, 339
TILE_WIDTH, TILE_HEIGHT, TILE_OFFSETS, TILE_LENGTHS = 322, 323, 324, 325
PIXEL_SCALE, TIE_POINT, TRANSFORM, GEO_KEYS = 33550, 33922, 34264, 34735
GDAL_METADATA, GDAL_NODATA = 42112, 42113
MODEL_TYPE_KEY, LINEAR_UNITS_KEY, VERTICAL_UNITS_KEY = 1024, 3076, 4099
FEET = {9002: 0.3048, 9003: 1200 / 3937}

Tags = dict[int, tuple[Any, ...]]


def read(file: BinaryIO, request: Request) -> Samples:
    head = file.read(16)
    order, big = "<" if head.startswith(b"II") else ">", b"+" in head[2:4]
    (start,) = struct.unpack_from(order + ("8xQ" if big else "4xI"), head)
    if start >= file.seek(0, io.SEEK_END):
        raise FormatError("it is cut off before its tags")
    directory = TiffImagePlugin.ImageFileDirectory_v2(
        b"II+\0" + head[4:] if big else head[:8], head[:2]
    )
    file.seek(start)
    directory.load(file)
    tags = {tag: each if isinstance(each, tuple) else (each,) for tag, each in directory.items()}
    check_size(_one(tags, WIDTH, 0), _one(tags, HEIGHT, 0))

    bits, kind = _one(tags, BITS, 1), {2: "i", 3: "f"}.get(_one(tags, SAMPLE_FORMAT, 1), "u")
    photometric = _one(tags, PHOTOMETRIC, 1)
    if bits < 8 or photometric > 2 or _one(tags, COMPRESSION, 1) in (6, 7):  # palettes, JPEG
        samples = Samples("TIFF", pictures.pixels(_open(file)), 255)
    else:
        if bits not in (8, 16, 32, 64) or _one(tags, SAMPLE_FORMAT, 1) > 4:
            raise FormatError(
                f"its {bits}-bit samples are of a rare kind: save it as 16-bit or float"
            )
        values = _values(file, tags, np.dtype(f"{order}{kind}{bits // 8}"), photometric == 2)
        samples = Samples("TIFF", values, 2**bits - 1 if kind == "u" else None)
        if photometric == 0 and kind == "u":
            samples.values = ~values  # white is zero
        pictures.orient(samples, _one(tags, ORIENTATION, 1))
    samples.read_label(_one(tags, DESCRIPTION, ""))
    if not samples.ours or GEO_KEYS in tags:  # a GIS keeps our label through a change of scale
        _survey(samples, tags, request)
    return samples


def write(file: BinaryIO, values: NDArray[Any], label: str, cell_size: Pair) -> None:
    tags = TiffImagePlugin.ImageFileDirectory_v2()
    tags[DESCRIPTION] = label
    if values.dtype.kind == "f":
        tags.tagtype[PIXEL_SCALE] = tags.tagtype[TIE_POINT] = TiffTags.DOUBLE
        tags[PIXEL_SCALE], tags[TIE_POINT] = (*cell_size, 0.0), (0.0,) * 6
    Image.fromarray(values).save(file, "TIFF", tiffinfo=tags)


def _one(tags: Tags, tag: int, default: Any) -> Any:
    return tags.get(tag, (default,))[0]


def _open(file: BinaryIO) -> Image.Image:
    image = pictures.open_as("TIFF", file)
    image.im = Image.new(image.mode, image.size).im  # Pillow's size guard is in its own allocation
    return image


def _values(file: BinaryIO, tags: Tags, dtype: np.dtype[Any], color: bool) -> NDArray[Any]:
    """The first band, or the first three, exactly.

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
    compression = _one(tags, COMPRESSION, 1)
    if compression == 1 and sum(lengths) < planes * columns * row_bytes * depth:
        raise FormatError(f"its header says {width} x {depth}, but its data holds less")

    found = []
    for plane in range(min(planes, 3 if color else 1)):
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
    return np.concatenate(found, axis=2)[..., :3] if color else found[0][..., 0]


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


def _survey(samples: Samples, tags: Tags, request: Request) -> None:
    """Take in what GeoTIFF and GDAL tags say."""
    if GDAL_NODATA in tags:
        samples.nodata = float(tags[GDAL_NODATA][0].strip("\0 ").replace(",", "."))
    metadata = str(_one(tags, GDAL_METADATA, ""))
    scale, offset = (re.search(f'role="{role}">([^<]+)', metadata) for role in ("scale", "offset"))
    samples.gain = float(scale[1]) if scale else 1, float(offset[1]) if offset else 0
    if TRANSFORM in tags:
        matrix = np.reshape(tags[TRANSFORM], (4, 4))
        east, south = np.hypot(*matrix[:2, :2]) * np.copysign(1, [matrix[0, 0], -matrix[1, 1]])
        top = matrix[1, 3]
    elif PIXEL_SCALE in tags:
        (east, south), tie = tags[PIXEL_SCALE][:2], tags.get(TIE_POINT, (0,) * 6)
        top = tie[4] + tie[1] * south
    else:
        return
    samples.format, samples.ours = "GeoTIFF", False
    if samples.values.ndim == 2:
        samples.full_scale = None
    if east < 0 or south < 0:
        samples.values = samples.values[:: -1 if south < 0 else 1, :: -1 if east < 0 else 1]
        samples.inferred.append("turned so that north is up")
    entries = tags.get(GEO_KEYS, ())
    keys = dict(zip(entries[4::4], entries[7::4], strict=False))
    if keys.get(VERTICAL_UNITS_KEY) in FEET:
        foot = FEET[keys[VERTICAL_UNITS_KEY]]
        samples.gain = samples.gain[0] * foot, samples.gain[1] * foot
        samples.inferred.append("heights from feet")
    if keys.get(MODEL_TYPE_KEY) == 2 and request.cell_size is None:
        middle = top - south * len(samples.values) / 2
        globe.space_in_degrees(samples, abs(east), abs(south), middle)
    else:
        unit = FEET.get(keys.get(LINEAR_UNITS_KEY, 0), 1)
        samples.cell_size = abs(east) * unit, abs(south) * unit
        if unit != 1:
            samples.inferred.append("cell size from feet")
