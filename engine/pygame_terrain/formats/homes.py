"""The folder of the file that is being saved or opened, for the steps in it that name other files.

Such a step may lie at any depth in a World, a level or a recipe. So whoever saves or opens the file
enters its Home, and the step asks for the `current` one.
"""

import io
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeAlias

from .. import checks

Folder: TypeAlias = str | os.PathLike[str]
Folders: TypeAlias = Folder | Sequence[Folder] | None


class Pickled(io.BytesIO):
    """A file inside a pickle. A pickle can do anything, so this may name files anywhere."""


class Home:
    def __init__(self, folder: Path | None, allowed: list[Path], *, trusted: bool = False) -> None:
        self.folder = folder  # None for a file object
        self.allowed = allowed  # the other folders that the game lets the file read
        self.trusted = trusted
        self.arrays: dict[str, Any] = {}  # that steps have added to an .npz, or read from it
        self.stored: Mapping[str, Any] = {}  # the arrays of the .npz that is being opened

    @classmethod
    def of(cls, file: object, tiles_in: Folders = None) -> "Home":
        given = tiles_in if isinstance(tiles_in, list | tuple) else [tiles_in]
        allowed = [] if tiles_in is None else [real(checks.path(each)) for each in given]
        if isinstance(file, str | bytes | os.PathLike):
            return cls(real(checks.path(file).parent), allowed)
        return cls(None, allowed, trusted=isinstance(file, Pickled))

    @contextmanager
    def entered(self, stored: Mapping[str, Any] | None = None) -> Iterator[None]:
        self.stored = stored or {}
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


_current = ContextVar[Home]("home")


def current() -> Home:
    return _current.get(None) or Home(None, [])


def real(path: Path) -> Path:
    """The absolute path, with every link followed."""
    return Path(os.path.realpath(path))
