"""The TIFF container: the numbers of tags, reading them, and assembling a file from them."""

import io
import struct
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import IO, Any

from PIL import TiffImagePlugin, TiffTags

from ..errors import FormatError

SUBFILE_TYPE, WIDTH, HEIGHT, BITS, COMPRESSION, PHOTOMETRIC = 254, 256, 257, 258, 259, 262
DESCRIPTION, STRIP_OFFSETS, ORIENTATION, CHANNELS, STRIP_HEIGHT = 270, 273, 274, 277, 278
STRIP_LENGTHS, PLANAR, PREDICTOR, COLOR_MAP = 279, 284, 317, 320
TILE_WIDTH, TILE_HEIGHT, TILE_OFFSETS, TILE_LENGTHS = 322, 323, 324, 325
EXTRA_SAMPLES, SAMPLE_FORMAT, LERC_PARAMETERS = 338, 339, 50674
MAX_DIRECTORIES = 64


class Tags(dict[int, tuple[Any, ...]]):
    def one(self, tag: int, default: Any = 0) -> Any:
        return self.get(tag, (default,))[0]

    @property
    def shape(self) -> tuple[int, int]:
        return self.one(HEIGHT), self.one(WIDTH)


def byte_order(file: IO[bytes]) -> str:
    file.seek(0)
    return "<" if file.read(2) == b"II" else ">"


def directories(file: IO[bytes]) -> Iterator[Tags]:
    """The tags of each picture in the file."""
    order, length = byte_order(file), file.seek(0, io.SEEK_END)
    file.seek(0)
    head = file.read(16)
    big = b"+" in head[2:4]
    (start,) = struct.unpack_from(order + ("8xQ" if big else "4xI"), head)
    if not 0 < start < length:
        raise FormatError("it is cut off before its tags")
    directory = TiffImagePlugin.ImageFileDirectory_v2(
        b"II+\0" + head[4:] if big else head[:8], head[:2]
    )
    seen: set[int] = set()
    while 0 < start < length and start not in seen and len(seen) < MAX_DIRECTORIES:
        seen.add(start)
        file.seek(start)
        directory.load(file)
        yield Tags({tag: v if isinstance(v, tuple) else (v,) for tag, v in directory.items()})
        start = directory.next


def assemble(strips: Sequence[bytes], tags: Mapping[int, Sequence[int]], order: str) -> bytes:
    """A TIFF file of these strips and whole-number tags."""
    lengths = [len(strip) for strip in strips]
    *offsets, start = accumulate(lengths, initial=8)
    tags = {**tags, STRIP_OFFSETS: offsets, STRIP_LENGTHS: lengths}
    entries, lists, end = b"", b"", start + 6 + 12 * len(tags)
    for tag, values in sorted(tags.items()):
        content = values[0] if len(values) == 1 else end + len(lists)
        entries += struct.pack(f"{order}HHII", tag, TiffTags.LONG, len(values), content)
        lists += struct.pack(f"{order}{len(values)}I", *values)
    head = struct.pack(f"{order}2sHI", b"II" if order == "<" else b"MM", 42, start)
    return b"".join([head, *strips, struct.pack(f"{order}H", len(tags)), entries, bytes(4), lists])
