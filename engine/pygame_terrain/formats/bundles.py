"""An .npz of many arrays, read within limits. Nothing is ever unpickled."""

import json
import math
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy
from numpy.typing import DTypeLike, NDArray

from ..errors import FormatError

MAX_BYTES = 3 << 29  # 1.5 GiB in all, once unpacked: the largest map takes 1
# The limit for an array of unknown shape, which fits a picture 8192 a side.
MAX_ARRAY_BYTES = 1 << 28
MAX_TEXT_BYTES = 1 << 22
PIECE = 1 << 22  # bytes that are unpacked at a time


class Bundle(Mapping[str, NDArray[Any]]):
    """The arrays in an archive, by name. Each is read when asked for, its header checked first."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        members = archive.infolist()
        if (total := sum(member.file_size for member in members)) > MAX_BYTES:
            raise FormatError(f"it unpacks to {_gib(total)}, and the limit is {_gib(MAX_BYTES)}")
        # zipfile unpacks the other methods with no bound on what comes out.
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise FormatError("it is damaged, or packed by a method that is not for .npz")
        self._archive = archive
        self._members = {member.filename.removesuffix(".npy"): member for member in members}

    def __len__(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def __contains__(self, name: object) -> bool:
        return name in self._members

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.read(name)

    def read(
        self,
        name: str,
        dtype: DTypeLike | None = None,
        shape: tuple[int | None, ...] | None = None,
        most: int = MAX_ARRAY_BYTES,
    ) -> NDArray[Any]:
        """Read an array of up to `most` bytes. None accepts any type, any shape or any one side."""
        if name not in self:
            raise FormatError(f"it is damaged: it has no array named {name!r}")
        with self._archive.open(self._members[name]) as stream:
            if npy.read_magic(stream) != (1, 0):
                raise FormatError(f"it is damaged: {name!r} has an unknown header")
            found, fortran, kind = npy.read_array_header_1_0(stream)
            if kind.kind not in "biuf" or not (dtype is None or np.can_cast(kind, dtype, "equiv")):
                raise FormatError(f"it is damaged: {name!r} holds {kind}")
            if not _fits(found, shape):
                raise FormatError(f"it is damaged: {name!r} has the shape {found}")
            length = math.prod(found) * kind.itemsize
            if length > most:
                raise FormatError(
                    f"{name!r} unpacks to {length:,} bytes, and the limit is {most:,}"
                )
            if length != self._members[name].file_size - stream.tell():
                raise FormatError(f"it is damaged: {name!r} is not as long as its header says")
            data = np.empty(length, np.uint8)
            for start in range(0, length, PIECE):
                data[start : start + PIECE].data[:] = stream.read(PIECE)
        array = data.view(kind).reshape(found, order="F" if fortran else "C")
        return array.astype(kind.newbyteorder("="), order="C", copy=False)

    def text(self, name: str) -> Any:
        """Read back the plain data that `as_text` stored."""
        return json.loads(self.read(name, np.uint8, (None,), MAX_TEXT_BYTES).tobytes())


def as_text(value: Any) -> NDArray[np.uint8]:
    """Plain data as JSON, in an array. An infinity becomes a word that `float` reads."""
    text = json.dumps(_with_infinities_as_words(value), allow_nan=False).encode()
    if len(text) > MAX_TEXT_BYTES:
        raise ValueError(
            f"the settings take {len(text):,} bytes, and {MAX_TEXT_BYTES:,} can be saved"
        )
    return np.frombuffer(text, np.uint8)


def write(file: BinaryIO, arrays: Mapping[str, Any]) -> None:
    """Like `numpy.savez_compressed`, but several times faster. It refuses what cannot be loaded."""
    header = 256
    if (total := sum(np.asarray(each).nbytes + header for each in arrays.values())) > MAX_BYTES:
        raise ValueError(f"this would unpack to {_gib(total)}, and {_gib(MAX_BYTES)} can be saved")
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as stream:
                npy.write_array(stream, np.asarray(array), (1, 0), allow_pickle=False)


def _with_infinities_as_words(value: Any) -> Any:
    """Return a copy with infinities as words, since JSON has no such numbers."""
    if isinstance(value, dict):
        return {key: _with_infinities_as_words(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_with_infinities_as_words(item) for item in value]
    return str(value) if value in (np.inf, -np.inf) else value


def _fits(found: tuple[int, ...], wanted: tuple[int | None, ...] | None) -> bool:
    if wanted is None:
        return min(found, default=0) >= 0
    return len(found) == len(wanted) and all(
        side >= 0 and asked in (None, side) for side, asked in zip(found, wanted, strict=True)
    )


def _gib(count: int) -> str:
    return f"{count / 2**30:.2f} GiB"
