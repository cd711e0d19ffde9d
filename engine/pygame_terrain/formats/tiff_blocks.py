"""TIFF's strips and tiles, decoded a few at a time, so a false header takes no memory.

tifffile could do this, but it needs imagecodecs, some 80 MB, for LZW and for the floating-point
predictor, which are both common in surveys. Here Pillow decompresses the blocks.
"""

import io
import math
from collections.abc import Iterator
from functools import cache
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from .. import checks
from ..errors import FormatError
from . import gdal, pictures
from . import tiff_tags as tag
from .samples import Part, too_short
from .tiff_tags import Tags

BATCH_BYTES = 1 << 24
THIN_ROWS = 4  # with blocks of up to this many rows, a far view can skip most of them
MAX_BANDS, BANDS_KEPT = 16, 4
UNCOMPRESSED, ZSTANDARD = 1, 50000
BYTEWISE = UNCOMPRESSED, ZSTANDARD, 5, 8, 32773, 32946, 34925  # and LZW, deflate, PackBits, LZMA
FAX, JPEG = (2, 3, 4), (6, 7)
_NAMES = {34887: "LERC", ZSTANDARD: "Zstandard", 50001: "WebP"}
_ZSTANDARD_ZERO = bytes.fromhex("28b52ffd 2001 090000 00")  # a frame that holds one byte


class Blocks:
    """One picture of a TIFF file. A strip is a tile as wide as the picture.

    With a `part`, only the blocks that hold some of it are decoded.
    """

    def __init__(self, file: IO[bytes], tags: Tags, part: Part | None = None) -> None:
        self._file, self._tags, self._order = file, tags, tag.byte_order(file)
        (depth, width), tiled = tags.shape, tag.TILE_OFFSETS in tags
        bands: int = tags.one(tag.CHANNELS, 1)
        self._planes, self._channels = (bands, 1) if tags.one(tag.PLANAR) == 2 else (1, bands)
        self._bits, self._compression = tags.one(tag.BITS, 1), tags.one(tag.COMPRESSION, 1)
        across = tags.one(tag.TILE_WIDTH) if tiled else width
        down = tags.one(tag.TILE_HEIGHT) if tiled else min(tags.one(tag.STRIP_HEIGHT, depth), depth)
        sane = 0 < min(across, down) <= max(across, down) < 2 * checks.MAX_SIZE
        if not (sane and 0 < bands <= MAX_BANDS and 0 < self._bits <= 64):
            raise FormatError(
                f"its header claims {bands} bands of {self._bits} bits, in {across} x {down} blocks"
            )
        self._across, self._down, self._tiled = across, down, tiled
        self.are_thin = down <= THIN_ROWS
        self._grid = math.ceil(depth / down), math.ceil(width / across)
        self._row_bytes = math.ceil(across * self._channels * self._bits / 8)
        offsets = tags.get(tag.TILE_OFFSETS if tiled else tag.STRIP_OFFSETS, ())
        self._lengths = tags.get(tag.TILE_LENGTHS if tiled else tag.STRIP_LENGTHS, ())
        if len(offsets) != math.prod(self._grid) * self._planes:
            raise FormatError(
                f"its header says {width} x {depth}, but its data is for another size"
            )
        self._places = list(zip(offsets, self._lengths, strict=True))
        wanted, (rows, columns) = np.zeros(self._grid, bool), part or np.s_[:, :]
        touched = np.arange(depth)[rows] // down, np.arange(width)[columns] // across
        wanted[np.ix_(*map(np.unique, touched))] = True
        self._wanted = wanted.ravel().tolist()
        if wanted.any() and max(map(sum, self._places)) > file.seek(0, io.SEEK_END):
            raise FormatError("it is cut off before its last samples")
        if not any(self._lengths):
            raise FormatError("all its blocks are left out, so it holds no land")

    def bands(self) -> NDArray[Any]:
        """The first bands exactly, as [z, x, band]. Blocks that are left out are zero."""
        planes = [self._plane(plane) for plane in range(min(self._planes, BANDS_KEPT))]
        return np.concatenate(planes, axis=2) if len(planes) > 1 else planes[0]

    def stored(self) -> NDArray[np.bool_] | None:
        """Which samples a sparse file holds, as [z, x]; None if it holds all."""
        held = np.reshape(self._lengths[: math.prod(self._grid)], self._grid) > 0
        z, x = map(np.arange, self._tags.shape)
        return None if held.all() else held[np.ix_(z // self._down, x // self._across)]

    def check(self) -> None:
        """Refuse a large picture whose data falls short, before Pillow makes room for all of it."""
        depth, width = self._tags.shape
        if depth * width <= BATCH_BYTES:
            return
        if self._compression in JPEG:
            pictures.check_length("JPEG", width, depth, sum(self._lengths))
        elif self._compression in FAX and 8 * sum(self._lengths) < depth:  # a bit to a row
            raise too_short(width, depth)
        elif self._compression in BYTEWISE:
            for batch, rows in self._batches(0):
                self._decoded(batch, rows)

    def _plane(self, plane: int) -> NDArray[Any]:
        depth, width = self._tags.shape
        decoded = [(batch, self._decoded(batch, rows)) for batch, rows in self._batches(plane)]
        if not decoded:
            if all(self._wanted):
                raise FormatError("all the blocks of one of its bands are left out")
            # One zero stands for all, so a look at the header takes no memory.
            shape = depth, width, min(self._channels, BANDS_KEPT)
            return np.broadcast_to(np.zeros((), self._sample_type()), shape)
        first = decoded[0][1]
        if first.shape[:3] == (1, depth, width):
            return np.asarray(first[0])
        values = np.zeros((depth, width, first.shape[3]), first.dtype)
        while decoded:
            for index, block in zip(*decoded.pop(), strict=True):
                row, column = divmod(index % math.prod(self._grid), self._grid[1])
                place = values[row * self._down :, column * self._across :][: len(block)]
                place[:, : self._across] = block[: place.shape[0], : place.shape[1]]
        return values

    def _batches(self, plane: int) -> Iterator[tuple[list[int], int]]:
        """Yield batches of stored blocks: their indices, and the number of rows in each block."""
        count, depth = math.prod(self._grid), self._tags.shape[0]
        blocks = range(plane * count, (plane + 1) * count)
        stored = [n for n in blocks if self._lengths[n] and self._wanted[n % count]]
        short = not self._tiled and depth % self._down and blocks[-1] in stored[-1:]
        last = [stored.pop()] if short else []
        step = max(1, BATCH_BYTES // (self._down * self._row_bytes))
        for start in range(0, len(stored), step):
            yield stored[start : start + step], self._down
        if last:
            yield last, depth % self._down

    def _decoded(self, batch: list[int], rows: int) -> NDArray[Any]:
        """Decode a batch of blocks, as [block, z, x, band]."""
        size, strips = rows * self._row_bytes, []
        for offset, length in map(self._places.__getitem__, batch):
            self._file.seek(offset)
            # No codec makes a block longer than this.
            strips.append(self._file.read(min(length, 2 * size + 4096)))
        if self._compression == UNCOMPRESSED and min(map(len, strips)) < size:
            raise too_short(*self._tags.shape[::-1])
        plain = self._bits in (1, 2, 4, 8, 16, 32, 64) and _pillow_inflates(self._compression)
        values = (self._decoded_by_pillow if plain else self._decoded_by_gdal)(strips, rows)
        values = values.reshape(len(batch), rows, -1, self._channels)[:, :, : self._across]
        return np.ascontiguousarray(values[..., :BANDS_KEPT])

    def _decoded_by_pillow(self, strips: list[bytes], rows: int) -> NDArray[Any]:
        """Decode blocks. Pillow only decompresses, as it alters or refuses many sample types."""
        if self._compression == UNCOMPRESSED:
            data = np.frombuffer(b"".join(s[: rows * self._row_bytes] for s in strips), np.uint8)
        else:
            # Decode ever larger parts of a huge block first, so that a false size fails before it
            # is given the memory.
            trial = BATCH_BYTES // self._row_bytes
            while 2 * trial < rows:
                self._inflated(strips, trial)
                trial *= 4
            data = self._inflated(strips, rows)
        data = data.reshape(-1, self._row_bytes)
        if self._bits < 8:
            shifts = np.arange(8 - self._bits, -1, -self._bits, dtype=np.uint8)
            unpacked: NDArray[np.uint8] = (data[..., None] >> shifts & 2**self._bits - 1).reshape(
                len(data), -1
            )
            return unpacked[:, : self._across * self._channels]
        predictor = self._tags.one(tag.PREDICTOR)
        return _unpredicted(data, self._sample_type(), self._channels, predictor)

    def _sample_type(self) -> np.dtype[Any]:
        """The smallest type that holds a sample."""
        kind = {2: "i", 3: "f"}.get(self._tags.one(tag.SAMPLE_FORMAT), "u")
        size = next(size for size in (1, 2, 4, 8) if 8 * size >= self._bits)
        return np.dtype(f"{self._order}{kind}{size}")

    def _inflated(self, strips: list[bytes], rows: int) -> NDArray[np.uint8]:
        """Decompress each strip's first rows, by showing Pillow its bytes as a grey picture."""
        tags = self._stacked(strips, rows) | {tag.WIDTH: [self._row_bytes], tag.BITS: [8]}
        return np.asarray(open_picture(io.BytesIO(tag.assemble(strips, tags, "<"))))

    def _decoded_by_gdal(self, strips: list[bytes], rows: int) -> NDArray[Any]:
        if rows * self._row_bytes > 4 * BATCH_BYTES:  # these codecs cannot be tried on a part
            raise FormatError(f"its blocks are {self._across} x {rows}: save it in smaller tiles")
        kept = tag.BITS, tag.SAMPLE_FORMAT, tag.PREDICTOR
        tags = self._stacked(strips, rows) | {t: self._tags[t][:1] for t in kept if t in self._tags}
        tags |= {tag.WIDTH: [self._across], tag.CHANNELS: [self._channels]}
        if tag.LERC_PARAMETERS in self._tags:
            tags[tag.LERC_PARAMETERS] = self._tags[tag.LERC_PARAMETERS]
        name = _NAMES.get(self._compression, f"kind {self._compression}")
        known = _pillow_inflates(self._compression)
        purpose = f"{self._bits}-bit TIFF" if known else f"{name} compression"
        return gdal.decode(tag.assemble(strips, tags, self._order), purpose)

    def _stacked(self, strips: list[bytes], rows: int) -> dict[int, Any]:
        return {
            tag.HEIGHT: [rows * len(strips)],
            tag.STRIP_HEIGHT: [rows],
            tag.COMPRESSION: [self._compression],
            tag.PHOTOMETRIC: [1],
        }


def open_picture(file: IO[bytes]) -> Image.Image:
    image = pictures.open_as("TIFF", file)
    # Pillow refuses a large picture when it allocates it, so allocate it here instead.
    image.im = Image.new(image.mode, image.size, None).im
    return image


@cache
def _pillow_inflates(compression: int) -> bool:
    if compression != ZSTANDARD:
        return compression in BYTEWISE
    # Some builds lack it, and Pillow has no way to ask but to try.
    tags = {name: [1] for name in (tag.WIDTH, tag.HEIGHT, tag.STRIP_HEIGHT, tag.PHOTOMETRIC)}
    tags |= {tag.BITS: [8], tag.COMPRESSION: [ZSTANDARD]}
    try:
        open_picture(io.BytesIO(tag.assemble([_ZSTANDARD_ZERO], tags, "<"))).load()
    except OSError:
        return False
    return True


def _unpredicted(
    rows: NDArray[np.uint8], dtype: np.dtype[Any], channels: int, predictor: int
) -> NDArray[Any]:
    """Undo a TIFF predictor: 2 stores the differences of samples, and 3 those of their bytes."""
    if predictor == 2:
        words = rows.view(f"{dtype.str[0]}u{dtype.itemsize}").reshape(len(rows), -1, channels)
        return words.cumsum(axis=1, dtype=f"u{dtype.itemsize}").view(dtype.newbyteorder("="))
    if predictor == 3:
        rows = rows.reshape(len(rows), -1, channels).cumsum(axis=1, dtype=np.uint8)
        by_sample = rows.reshape(len(rows), dtype.itemsize, -1).swapaxes(1, 2)
        return np.ascontiguousarray(by_sample).view(dtype.newbyteorder(">"))
    return rows.view(dtype)
