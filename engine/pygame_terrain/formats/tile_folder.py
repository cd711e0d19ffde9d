"""A folder of baked tiles, with the record of which World, area and format they belong to."""

import json
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from .. import checks
from ..checks import Pair
from . import locks, reading, samples, writing

VERSION = 1
RECORD = "bake.json"
CHECKSUMS = ".bake-checksums"  # four bytes for each tile, row by row
LOCK = ".bake-lock"
MAX_RECORD_BYTES = 1 << 16
DRAFT_SUFFIX = ".tmp"  # other saves use another, so that a bake never removes their drafts
_TILE = re.compile(r"x\d+_z\d+\.\w+", re.IGNORECASE)
_DRAFT = re.compile(r"\.[0-9a-f]{32}" + re.escape(DRAFT_SUFFIX))


@contextmanager
def claimed(path: Path, plan: dict[str, Any], height_range: Pair | None) -> Iterator["TileFolder"]:
    """Open the folder for one bake. Until that ends, any other bake into it is refused."""
    path.mkdir(parents=True, exist_ok=True)
    refusal = ValueError(f"another bake is writing to {path}: wait, or bake into another folder")
    # A read-only folder can take no lock, and needs none: a finished bake is only checked there.
    with locks.exclusive(path / LOCK, refusal) if os.access(path, os.W_OK) else nullcontext():
        yield TileFolder(path, plan, height_range)


class TileFolder:
    """A folder whose tiles, at every moment, belong to one plan and share one height range.

    `plan` describes the bake in values that JSON can hold. Its keys include "columns" and "suffix".
    """

    def __init__(self, path: Path, plan: dict[str, Any], height_range: Pair | None) -> None:
        self._path, self._plan, self.height_range = path, plan, height_range
        if any(_TILE.fullmatch(each.name) for each in path.iterdir()):
            self._resume()
        else:
            self._write_record()
        for each in path.iterdir():
            if _DRAFT.fullmatch(each.name):  # left by a bake that was killed
                each.unlink()

    def has(self, index: int) -> bool:
        """Whether the tile exists and matches its checksum."""
        try:
            data = self._tile(index).read_bytes()
            with (self._path / CHECKSUMS).open("rb") as file:
                file.seek(4 * index)
                return file.read(4) == self._checksum(data)
        except FileNotFoundError:
            return False

    def write(self, index: int, data: bytes) -> None:
        (self._path / CHECKSUMS).touch()
        with (self._path / CHECKSUMS).open("r+b") as file:
            file.seek(4 * index)
            file.write(self._checksum(data))
        with writing.atomically(self._tile(index), DRAFT_SUFFIX) as tile:
            tile.write(data)

    def rescale(self, height_range: Pair) -> None:
        """Take another range, and drop the tiles that have the old one."""
        named = self._path.glob(f"*{self._plan['suffix']}")
        stale = [each for each in named if _TILE.fullmatch(each.name)]
        for each in (*stale, self._path / RECORD):
            writing.check_replaceable(each)
        for each in stale:
            each.unlink()
        self.height_range = height_range
        self._write_record()

    def _tile(self, index: int) -> Path:
        row, column = divmod(index, self._plan["columns"])
        return self._path / f"x{column}_z{row}{self._plan['suffix']}"

    def _record(self) -> bytes:
        record = {"version": VERSION, **self._plan, "height_range": self.height_range}
        lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
        return ("{\n" + ",\n".join(lines) + "\n}\n").encode()

    def _checksum(self, data: bytes) -> bytes:
        return zlib.crc32(data, zlib.crc32(self._record())).to_bytes(4, "little")

    def _write_record(self) -> None:
        with writing.atomically(self._path / RECORD, DRAFT_SUFFIX) as file:
            file.write(self._record())

    def _resume(self) -> None:
        remedy = "bake into another folder, or empty this one"
        if not (record := self._path / RECORD).is_file():
            raise ValueError(f"{self._path} has tiles, but no {RECORD} to say whose: {remedy}")
        with record.open("rb") as file, reading.named(record):
            stored = json.loads(file.read(MAX_RECORD_BYTES))
            samples.check_version(stored["version"], VERSION)
            if self.height_range and stored["height_range"]:
                self.height_range = checks.finite_range(stored["height_range"])
        for key, value in self._plan.items():
            if stored.get(key) != value:
                other = "World" if key == "world" else f"{key}, {stored.get(key)}"
                raise ValueError(f"{self._path} has the tiles of another {other}: {remedy}")
