"""An .npz to or from a path, or a binary file object such as a socket's or an archive's."""

import io
import os
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias, TypeGuard

from .. import checks
from ..errors import FormatError
from . import bundles, homes, reading, writing
from .bundles import Bundle

File: TypeAlias = str | os.PathLike[str] | IO[bytes]
_STREAM = Path("the file object")  # its name in errors


def check_target(file: File, what: str, remedy: str) -> None:
    """Refuse, before any work, a place that `save` could not write `what` to."""
    if not _is_stream(file, "write") and (path := checks.path(file)).suffix.lower() != ".npz":
        raise ValueError(f"{what} is saved as .npz, not as {path.name!r}: {remedy}")


def save(file: File, arrays: Mapping[str, Any]) -> None:
    """A path is replaced whole or not at all. A stream gets nothing unless all can be encoded."""
    arrays = {**arrays, **homes.current().arrays}
    if not _is_stream(file, "write"):
        with writing.atomically(checks.path(file)) as draft:
            bundles.write(draft, arrays)
        return
    bundles.write(encoded := io.BytesIO(), arrays)
    encoded.seek(0)
    while piece := encoded.read(bundles.PIECE):
        if (written := file.write(piece)) is not None:  # an unbuffered stream may take only a part
            encoded.seek(written - len(piece), os.SEEK_CUR)


@contextmanager
def opened(file: File, otherwise: str, tiles_in: homes.Folders = None) -> Iterator[Bundle]:
    """The arrays of an .npz. Any fault in the block is a FormatError that names the file.

    A stream is read from where it is to its end. `otherwise` is the error for other kinds of file.
    `tiles_in` are the folders, besides its own, in which the file may name others.
    """
    source: IO[bytes]
    stream, home = file if _is_stream(file, "read") else None, homes.Home.of(file, tiles_in)
    if stream is not None:
        name, source = _STREAM, _rest_of(stream)
    else:
        source = (name := checks.path(file)).open("rb")
    with source, reading.named(name):
        if (magic := source.read(2)) != b"PK":
            raise FormatError(otherwise if magic else "it is empty")
        with zipfile.ZipFile(source) as archive, home.entered(bundle := Bundle(archive)):
            yield bundle


def _is_stream(file: object, method: str) -> TypeGuard[IO[bytes]]:
    """False for a path. A text file, and a file's own bytes, could pass for one and are refused."""
    if isinstance(file, io.TextIOBase):
        raise TypeError("a file object must be binary: open it with 'rb' or 'wb'")
    if isinstance(file, bytes | bytearray | memoryview) and bytes(file[:4]) == b"PK\3\4":
        raise TypeError("these bytes are a file, and not its path: give io.BytesIO(data)")
    return hasattr(file, method) and not isinstance(file, os.PathLike)


def _rest_of(stream: IO[bytes]) -> io.BytesIO:
    """A zip is read from its end, and many streams cannot seek, so all of it is taken first."""
    copy = io.BytesIO()
    while piece := stream.read(bundles.PIECE):
        copy.write(piece)
        if copy.tell() > 2 * bundles.MAX_BYTES:
            raise FormatError(f"{_STREAM}: it goes on for longer than any file that can be saved")
    copy.seek(0)
    return copy
