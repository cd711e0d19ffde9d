"""OpenEXR, through its own package."""

import io
import math
import struct
from typing import IO, Any

import numpy as np

from .. import extras
from ..checks import Heights
from ..errors import FormatError
from .samples import LABEL, Request, Samples, check_size, too_short

MAX_CHANNELS = 64
# The most samples to a byte, which is more than any EXR codec achieves on level land.
BEST_RATIO = 50_000
_TILED = 0x200
_HEIGHT_CHANNELS = "y", "height", "z", "v", "r"


def read(file: IO[bytes], request: Request) -> Samples:
    exr = extras.require("OpenEXR", "formats", "an EXR file", FormatError)
    length, claimed = file.seek(0, io.SEEK_END), 0
    file.seek(0)
    headers = exr.File(file, header_only=True).parts
    for part in headers:
        (left, top), (right, bottom) = (corner.tolist() for corner in part.header["dataWindow"])
        width, depth, count = right - left + 1, bottom - top + 1, len(part.header["channels"])
        check_size(width, depth)
        if count > MAX_CHANNELS or "deep" in str(part.header.get("type")):
            raise FormatError("it is deep, or has very many channels: save the heights alone")
        if (claimed := claimed + width * depth * count) > length * BEST_RATIO:
            raise too_short(width, depth)
    if len(headers) == 1 and _is_cut_off(file, length):
        raise FormatError("it is cut off before its last samples")
    file.seek(0)
    parts = exr.File(file, separate_channels=True).parts
    if len(parts) != len(headers):  # OpenEXR leaves out the parts that it cannot read
        raise FormatError("it is damaged or cut off")
    channels = {name: channel.pixels for name, channel in parts[0].channels.items()}
    samples = Samples("EXR", _heights(channels, request.encoding))
    samples.read_label(parts[0].header.get(LABEL))
    return samples


def write(file: IO[bytes], heights: Heights, label: str) -> None:
    exr = extras.require("OpenEXR", "formats", "an EXR file")
    header = {"compression": exr.ZIP_COMPRESSION, "type": exr.scanlineimage, LABEL: label}
    # Write to memory first: OpenEXR's last write comes in a destructor, which cannot raise.
    exr.File(header, {"Y": np.ascontiguousarray(heights)}).write(whole := io.BytesIO())
    file.write(whole.getbuffer())


def _is_cut_off(file: IO[bytes], length: int) -> bool:
    """Whether a file of one part is cut off. OpenEXR would find that too, but prints to stderr."""
    file.seek(4)
    (flags,) = struct.unpack("<I", file.read(4))
    while (entry := file.read(512)) and entry[0]:  # name, type, size and value of each attribute
        name, kind, rest = entry.split(b"\0", 2)
        file.seek(len(name) + len(kind) + 6 + struct.unpack_from("<I", rest)[0] - len(entry), 1)
    position = file.seek(1 - len(entry), io.SEEK_CUR)
    first, last = math.inf, 0
    # The table ends where the chunks begin.
    while position < first and len(offset := file.read(8)) == 8:
        chunk = int.from_bytes(offset, "little")
        position, first, last = position + 8, min(first, chunk), max(last, chunk)
    size_at = min(last, length) + (16 if flags & _TILED else 4)
    file.seek(size_at)
    return size_at + 4 + int.from_bytes(file.read(4), "little") > length


def _heights(channels: dict[str, Any], encoding: str | None) -> Any:
    """Choose the heights: one channel, or red, green and blue. Names may start with a layer's."""
    layers: dict[str, dict[str, Any]] = {}
    for name, pixels in channels.items():
        layer, _, channel = name.lower().rpartition(".")
        if channel != "a" or len(channels) == 1:
            layers.setdefault(layer, {})[channel] = pixels
    found = layers.get("") or (next(iter(layers.values())) if len(layers) == 1 else {})
    if found.keys() >= set("rgb"):
        red, green, blue = (found[name] for name in "rgb")
        grey = all(np.array_equal(red, other, equal_nan=True) for other in (green, blue))
        if grey or (encoding is None and not (green.any() or blue.any())):
            return red
        return np.dstack([red, green, blue])
    for name in found if len(found) == 1 else _HEIGHT_CHANNELS:
        if name in found:
            return found[name]
    raise FormatError(f"it has the channels {', '.join(channels)}: save the heights alone")
