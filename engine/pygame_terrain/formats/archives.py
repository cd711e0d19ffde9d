"""Heightmaps inside zip, gzip and tar files. Nothing is ever unpacked under its own name."""

import gzip
import io
import tarfile
import tempfile
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import PurePosixPath
from typing import IO, Any

from .. import checks
from ..errors import FormatError
from .samples import HEADER_ONLY, Request

MAX_BYTES = 8 * checks.MAX_SIZE**2 + (1 << 20)  # the largest map, in doubles
_NARROW = {".r16": 2, ".hgt": 2, ".r32": 4}  # the bytes in a sample, for extensions that fix it
MAX_MEMBERS = 10_000
IN_MEMORY = 1 << 25  # bytes; more go to a temporary file
# The most bytes read at a time: few for LZMA, because zipfile unpacks all that it reads of that.
_PIECE, _LZMA_PIECE = 1 << 20, 1 << 13
_PICTURES = ".png", ".jpg", ".jpeg"
_MAY_BE_COLOUR = ".tif", ".tiff", ".exr", ".tga", ".bmp", ".webp", ".raw"

Members = dict[str, Callable[[], IO[bytes]]]


class _Unpacked(io.RawIOBase):
    """A packed stream as a file that can seek, unpacked only as far as it is read."""

    def __init__(
        self, stream: Any, name: str, length: int | None = None, piece: int = _PIECE
    ) -> None:
        self._piece = piece
        self._stream, self._length, self._position, self._held = stream, length, 0, 0
        self._store = tempfile.SpooledTemporaryFile(IN_MEMORY)  # noqa: SIM115
        self._limit = MAX_BYTES * _NARROW.get(PurePosixPath(name).suffix.lower(), 8) // 8
        _check_length(length or 0, self._limit)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_END:
            if self._length is None:
                self._length = self.drain()
                self._stream.seek(self._held)
            offset += self._length
        self._position = offset + (self._position if whence == io.SEEK_CUR else 0)
        return self._position

    def readinto(self, buffer: Any) -> int:
        self._store.seek(self._held)
        end = self._position + len(buffer)
        while self._held < end and (piece := self._stream.read(min(end - self._held, self._piece))):
            self._held += self._store.write(piece)
            _check_length(self._held, self._limit)
        self._store.seek(self._position)
        count: int = self._store.readinto(buffer)
        self._position += count
        return count

    def drain(self) -> int:
        """Read and discard the rest, and return the whole length. That checks the checksum too."""
        length = self._held
        while piece := self._stream.read(self._piece):
            length += len(piece)
            _check_length(length, self._limit)
        return length

    def close(self) -> None:
        self._store.close()
        self._stream.close()
        super().close()


def is_archive(file: IO[bytes], head: bytes) -> bool:
    if head.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(file) as archive:
            _check_index(archive)
            return not any(name.endswith(".npy") for name in archive.namelist())
    return head.startswith(b"\x1f\x8b\x08") or head[257:262] == b"ustar"


@contextmanager
def opened(
    file: IO[bytes], request: Request, suffixes: Collection[str]
) -> Iterator[tuple[IO[bytes], Request]]:
    """Open an archive's one heightmap, with a Request that finds its sidecars in the archive."""
    file.seek(0)
    head, path = file.read(4), request.path
    file.seek(0)
    with ExitStack() as stack:
        if head.startswith(b"\x1f\x8b"):
            inner = _Unpacked(gzip.GzipFile(fileobj=file, mode="rb"), path.stem)
            stream: IO[bytes] = io.BufferedReader(inner)
            bare = path.suffix.lower() in (".gz", ".gzip")
            request = replace(request, path=path.with_suffix("") if bare else path)
        else:
            members = _zip(file, stack) if head == b"PK\x03\x04" else _tar(file, stack)
            name = _choose(members, suffixes)
            stream, folder = members[name](), PurePosixPath(name).parent
            by_case = {each.lower(): open_ for each, open_ in members.items()}
            request = replace(
                request,
                path=path / PurePosixPath(name).name,
                beside=lambda at: by_case.get(str(folder / at.name).lower(), lambda: None)(),
            )
        with stream:
            yield stream, request
            raw = getattr(stream, "raw", None)
            if isinstance(raw, _Unpacked) and request.part != HEADER_ONLY:
                raw.drain()


def _check_index(archive: zipfile.ZipFile) -> None:
    """Refuse a zip whose index is damaged.

    No checksum covers the index, and a member that is lost from it may be the one that gives the
    units.
    """
    for member in archive.infolist():
        if b"PK\x01\x02" in member.comment + member.extra:
            raise FormatError("it is damaged: an entry in its index runs into the next")
        with suppress(RuntimeError):  # a password or a rare method matters only if it is read
            # Opening compares the index's name with the member's own copy.
            archive.open(member).close()


def _zip(file: IO[bytes], stack: ExitStack) -> Members:
    archive = stack.enter_context(zipfile.ZipFile(file))

    def open_(member: zipfile.ZipInfo) -> IO[bytes]:
        if member.flag_bits & 1:
            raise FormatError("it needs a password: unpack it first")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_LZMA):
            raise FormatError("it is packed in a rare way: unpack it first")
        piece = _LZMA_PIECE if member.compress_type == zipfile.ZIP_LZMA else _PIECE
        stream = archive.open(member)
        return io.BufferedReader(_Unpacked(stream, member.filename, member.file_size, piece))

    return {_plain(m.filename): partial(open_, m) for m in archive.infolist() if not m.is_dir()}


def _tar(file: IO[bytes], stack: ExitStack) -> Members:
    archive = stack.enter_context(tarfile.TarFile(fileobj=file))

    def open_(member: tarfile.TarInfo) -> IO[bytes]:
        return io.BufferedReader(_Unpacked(archive.extractfile(member), member.name, member.size))

    return {_plain(m.name): partial(open_, m) for m in islice(archive, MAX_MEMBERS) if m.isfile()}


def _plain(name: str) -> str:
    return str(PurePosixPath(name.replace("\\", "/")))


def _choose(members: Members, suffixes: Collection[str]) -> str:
    # MacOS adds hidden files.
    paths = [p for p in map(PurePosixPath, members) if not p.name.startswith(".")]
    maps = [p for p in paths if p.suffix.lower() in suffixes] if len(paths) > 1 else paths
    # If some file can only be heights, the pictures beside it are previews.
    if any(p.suffix.lower() not in (*_PICTURES, *_MAY_BE_COLOUR) for p in maps):
        maps = [p for p in maps if p.suffix.lower() not in _PICTURES]
    maps = [p for p in maps if p.suffix.lower() not in (".jpg", ".jpeg")] or maps
    if len(maps) != 1:
        listed = ", ".join(str(p)[:60] for p in (maps or paths)[:6]) or "nothing"
        amount = f"{len(maps)} heightmaps" if maps else "no heightmap"
        raise FormatError(f"it holds {amount} ({listed}): unpack it, and name one")
    return str(maps[0])


def _check_length(length: int, limit: int) -> None:
    if length > limit:
        raise FormatError(
            f"it unpacks to over {limit:,} bytes, more than a map of {checks.MAX_SIZE:,} a "
            "side takes: unpack it, and crop it if it is larger"
        )
