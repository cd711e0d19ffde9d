"""PNG, TGA, BMP, JPEG and WebP, through Pillow."""

import io
import struct
import zlib
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageFile, PngImagePlugin

from ..errors import FormatError
from .samples import LABEL, Request, Samples, check_size, too_short

# Where each of an interlaced PNG's seven passes starts, and its stride: (x, y, dx, dy).
_ADAM7 = "0088", "4088", "0448", "2044", "0224", "1022", "0112"
# The most pixels that one byte of each format can encode, even in a picture of one colour.
_DENSEST = {"BMP": 8, "TGA": 64, "JPEG": 512, "lossy WEBP": 4096, "BMP with runs": 8192}
_DENSEST["WEBP"] = 100_000
SMALL = 1 << 20  # pixels


def read(kind: str, file: IO[bytes], request: Request) -> Samples:
    image = open_as(kind, file)
    check_size(*image.size)
    file.seek(24)
    bits, color_type = file.read(2) if kind == "PNG" else (8, 0)
    if kind == "PNG":
        _check_png_length(file)
    else:
        check_length(_codec(kind, image, file), *image.size, file.seek(0, io.SEEK_END))
    warnings, clear = [], image.info.get("transparency") if image.mode != "P" else None
    alpha = opacity(image) if request.alpha else None
    if bits == 16 and color_type == 4:
        values = _unpacked_as("RGBA", file).view(">u2")[..., 0]
    elif bits == 16 and color_type:
        # Pillow keeps one byte of each sample. Told the other byte order, it keeps the other.
        high, low = (_unpacked_as(f"{image.mode};16{order}", file)[..., :3] for order in "BL")
        values = high.astype(np.uint16) << 8 | low
    else:
        values = pixels(image)
        level = image.mode in ("LA", "RGBA") and np.ptp(values) == 0
        if level and len(np.unique(np.asarray(image)[..., -1])) > 8:
            warnings.append("only its alpha varies, and is ignored")
    samples = Samples(kind, values, 2 ** max(bits, 8) - 1, alpha=alpha, warnings=warnings)
    if values.ndim == 2 and isinstance(clear, int):
        samples.clear_value = clear
    samples.read_label(image.info.get(LABEL) or image.info.get("id_section"))
    if "exif" in image.info:
        orient(samples, image.getexif().get(ExifTags.Base.Orientation, 1))
    return samples


def open_as(kind: str, file: IO[bytes]) -> ImageFile.ImageFile:
    """Like `Image.open`, without its limit on the picture's size: `check_size` sets ours."""
    Image.init()
    file.seek(0)
    return Image.OPEN[kind][0](file, "")


def pixels(image: Image.Image) -> NDArray[Any]:
    """Grey [y, x] or colour [y, x, 3], without alpha, gamma or colour profile."""
    image.load()
    image.info.pop("transparency", None)
    if image.mode in ("1", "LA"):
        image = image.convert("L")
    elif Image.getmodebase(image.mode) != "L" and image.mode != "RGB":
        image = image.convert("RGB")
    return np.asarray(image)


def opacity(image: Image.Image) -> NDArray[np.uint8] | None:
    """The opacity as [y, x], from an alpha channel, a palette or a colour key. None if opaque."""
    image.load()
    return np.asarray(image.convert("RGBA"))[..., 3] if image.has_transparency_data else None


def orient(samples: Samples, orientation: int) -> None:
    """Turn the samples as a viewer would, by an Exif or TIFF orientation of 1 to 8."""
    samples.turn(
        swap=orientation in (5, 6, 7, 8),
        flip_rows=orientation in (3, 4, 7, 8),
        flip_columns=orientation in (2, 3, 6, 7),
    )
    if orientation in range(2, 9):
        samples.inferred.append("turned upright, by its orientation tag")


def write(kind: str, file: IO[bytes], values: NDArray[Any], label: str = "") -> None:
    """Write 8-bit grey or colour, or 16-bit grey. PNG and TGA carry the label."""
    text = PngImagePlugin.PngInfo()
    if label:
        text.add_text(LABEL, label)
    Image.fromarray(values).save(
        file, kind, pnginfo=text, id_section=label.encode(), orientation=1, quality=92
    )


def check_length(codec: str, width: int, height: int, length: int) -> None:
    """Refuse a picture that is too short for its size, before a decoder allocates all of it."""
    if width * height > max(SMALL, length * _DENSEST[codec]):
        raise too_short(width, height)


def _codec(kind: str, image: Image.Image, file: IO[bytes]) -> str:
    file.seek(12)
    if kind == "WEBP" and file.read(4) == b"VP8 ":
        return "lossy WEBP"
    return "BMP with runs" if kind == "BMP" and image.info.get("compression") in (1, 2) else kind


def _unpacked_as(rawmode: str, file: IO[bytes]) -> NDArray[np.uint8]:
    image = open_as("PNG", file)
    image.tile = [tile._replace(args=rawmode) for tile in image.tile]
    return np.asarray(image)


def _check_png_length(file: IO[bytes]) -> None:
    """Refuse a PNG whose data does not match its size. Pillow would leave rows black in silence."""
    file.seek(16)
    width, height, bits, color_type, interlaced = struct.unpack(">IIBBxxBxxxx", file.read(17))
    bits *= {2: 3, 4: 2, 6: 4}.get(color_type, 1)
    expected = 0
    for layout in _ADAM7 if interlaced else ["0011"]:
        x, y, dx, dy = map(int, layout)
        if x < width:
            expected += len(range(y, height, dy)) * (1 + (len(range(x, width, dx)) * bits + 7) // 8)
    stream, found = zlib.decompressobj(), 0
    while len(head := file.read(8)) == 8 and not stream.eof and found <= expected:
        length, name = struct.unpack(">I4s", head)
        end = file.tell() + length
        while name == b"IDAT" and found <= expected:
            if not (piece := file.read(min(end - file.tell(), 1 << 14))):
                break
            found += len(stream.decompress(piece))
        file.seek(end + 4)
    if found != expected:
        amount = "less: it may be cut off" if found < expected else "more"
        raise FormatError(f"its header says {width} x {height}, but its data holds {amount}")
