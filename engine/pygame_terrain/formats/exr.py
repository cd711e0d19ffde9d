"""OpenEXR, through its own package."""

import io
from typing import IO, Any

import numpy as np

from .. import extras
from ..checks import Heights
from ..errors import FormatError
from .samples import LABEL, Request, Samples, check_size

MAX_CHANNELS = 64
BEST_RATIO = 50_000  # of samples to bytes: more than any of its codecs makes of level land
_HEIGHT_CHANNELS = "y", "height", "z", "v", "r"


def read(file: IO[bytes], request: Request) -> Samples:
    exr = extras.require("OpenEXR", "formats", "an EXR file", FormatError)
    length, claimed = file.seek(0, io.SEEK_END), 0
    file.seek(0)
    for part in exr.File(file, header_only=True).parts:
        (left, top), (right, bottom) = (corner.tolist() for corner in part.header["dataWindow"])
        width, depth, count = right - left + 1, bottom - top + 1, len(part.header["channels"])
        check_size(width, depth)
        if count > MAX_CHANNELS or "deep" in str(part.header.get("type")):
            raise FormatError("it is deep, or has very many channels: save the heights alone")
        if (claimed := claimed + width * depth * count) > length * BEST_RATIO:
            raise FormatError(f"its header says {width} x {depth}, but its data holds less")
    file.seek(0)
    parts = exr.File(file, separate_channels=True).parts
    if not parts:
        raise FormatError("it is damaged or cut off")
    channels = {name: channel.pixels for name, channel in parts[0].channels.items()}
    samples = Samples("EXR", _heights(channels, request.encoding))
    samples.read_label(parts[0].header.get(LABEL))
    return samples


def write(file: IO[bytes], heights: Heights, label: str) -> None:
    exr = extras.require("OpenEXR", "formats", "an EXR file")
    header = {"compression": exr.ZIP_COMPRESSION, "type": exr.scanlineimage, LABEL: label}
    # By way of memory, since its last write comes in a destructor, which cannot raise.
    exr.File(header, {"Y": np.ascontiguousarray(heights)}).write(whole := io.BytesIO())
    file.write(whole.getbuffer())


def _heights(channels: dict[str, Any], encoding: str | None) -> Any:
    """One channel, or red, green and blue. Blender puts a layer's name before each."""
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
