"""One file of a mosaic: where it lies, its heights, and whether it is still the same file."""

import hashlib
import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, NamedTuple

from ...checks import Heights, Pair
from ...errors import FormatError
from ...formats import reading
from ...formats.samples import HEADER_ONLY, Part, Request, Samples, Transform, on_disk
from ...formats.units import EARTH, Globe

MAX_SLANT = 1e-6  # the share of a grid's spacing by which it may be turned


class File:
    """A file as it was when it was found. Its checksum is worked out once something needs it."""

    _remedy = "put back the file that the land was made from"

    def __init__(self, path: Path, checksum: str | None = None) -> None:
        self.path, self._checksum = path, checksum
        self.stamp = self._stamp_now()
        if checksum is not None:
            self._compare()

    def __getstate__(self) -> dict[str, object]:
        """A pickle holds the checksum, by which another machine knows that it has the same file."""
        remedy = "every worker, or other process that makes this land, needs that file at that path"
        return {**vars(self), "_checksum": self.checksum, "_remedy": remedy}

    @property
    def checksum(self) -> str:
        if self._checksum is None:
            self.stamp, self._checksum = self._stamp_now(), self._checksum_now()
        return self._checksum

    def verify(self) -> None:
        """Refuse a file that has gone, or that no longer has the checksum that it had."""
        if (stamp := self._stamp_now()) != self.stamp and self._checksum is not None:
            self._compare()
            self.stamp = stamp

    def _compare(self) -> None:
        if self._checksum_now() != self._checksum:
            raise FormatError(f"{self.path} has changed: {self._remedy}")

    def _stamp_now(self) -> tuple[int, int]:
        if not os.path.isfile(self.path):
            raise FormatError(f"{self.path} is missing: {self._remedy}")
        status = self.path.stat()
        return status.st_size, status.st_mtime_ns

    def _checksum_now(self) -> str:
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()


class System(NamedTuple):
    """What a sheet's coordinates mean. Sheets can be joined only if this is the same."""

    name: str  # a projection's, or one of those below
    globe: Globe | None = None  # for longitude and latitude
    unit: float = 1  # the metres in one of a projection's own units


DEGREES, WORLD_UNITS = "degrees", "world units"


class Place(NamedTuple):
    """Where a grid lies, in degrees, metres or world units. x runs east, and z south."""

    system: System
    first: Pair  # the middle of its north-west sample
    spacing: Pair
    size: tuple[int, int]

    @property
    def last(self) -> Pair:
        (x, z), (across, down), (width, depth) = self.first, self.spacing, self.size
        return x + (width - 1) * across, z + (depth - 1) * down


@dataclass(eq=False)
class Sheet:
    """Heights at a place. They are in memory for a Heightmap, and otherwise in `files`."""

    place: Place
    source: Request | Heights
    files: list[File] = field(default_factory=list)  # its own, and then its sidecars
    partial: bool = False  # whether a part of it costs less to read than the whole
    by_rows: bool = False  # whether every n-th row does too, which makes the far view cheap
    baked: bool = False

    def __str__(self) -> str:
        return str(self.files[0].path) if self.files else "the Heightmap"

    def read(self, part: Part) -> Heights:
        """The heights of some rows and columns, with NaN for each void."""
        if not isinstance(self.source, Request):
            return self.source[part].copy()
        for each in self.files:
            each.verify()
        known = {each.path for each in self.files}
        request = replace(
            self.source,
            part=part if self.partial else None,
            beside=lambda path: _sidecar(path, known.__contains__),
        )
        samples = reading.samples_of(request)
        if (size := samples.values.shape[::-1]) != self.place.size:
            raise FormatError(
                f"{self} is cut off or changed: its size is {size}, and should be {self.place.size}"
            )
        samples.ours |= self.baked  # so no height is taken for a void
        return reading.heights_of(samples, request, part)


Finder = Callable[[Path], File | None]  # gives a file that exists, or None to overlook it


def surveyed(file: File, height_range: Pair | None, find: Finder, *, alone: bool) -> Sheet:
    """A sheet from a file's header. One that is `alone` need not say where it lies."""
    files = {file.path: file}

    def admit(path: Path) -> bool:
        if found := files.get(path) or find(path):
            files[path] = found
        return found is not None

    request = Request(file.path, height_range)
    samples = reading.samples_of(
        replace(request, part=HEADER_ONLY, beside=lambda path: _sidecar(path, admit))
    )
    depth, width = samples.values.shape
    place = _place(samples, (width, depth))
    if place is None and not alone:
        raise FormatError(
            f"{file.path} does not say where it lies, or lies at a slant: give a list of the other "
            "files, or export it as a GeoTIFF with north up"
        )
    fractions = reading.may_be_fractions(samples, height_range)
    if height_range and samples.full_scale is None and not fractions:
        samples.warnings.append("its values are the heights, so height_range is not used")
    for warning in samples.warnings:
        warnings.warn(f"{file.path}: {warning}", stacklevel=2)
    place = place or Place(System(WORLD_UNITS), (0, 0), samples.cell_size or (1, 1), (width, depth))
    partial = samples.partial and not fractions
    return Sheet(place, request, list(files.values()), partial, partial and samples.by_rows)


def on_the_globe(grid: Transform, size: tuple[int, int]) -> Place:
    """The place of a grid whose coordinates are the Earth's longitude and latitude."""
    return _placed(System(DEGREES, EARTH), grid, size, 1)


def _place(samples: Samples, size: tuple[int, int]) -> Place | None:
    survey, grid = samples.survey, samples.survey.transform
    if samples.ours and (samples.label or grid is None):
        return Place(System(WORLD_UNITS), samples.origin, samples.cell_size or (1, 1), size)
    if grid is None or not grid.has_area:
        return None
    slant = (abs(grid.xy) + abs(grid.yx)) / (abs(grid.xx) + abs(grid.yy) or 1e-300)
    if slant > MAX_SLANT and not grid.is_sideways:
        return None
    if survey.in_degrees:
        return _placed(System(DEGREES, survey.units.globe or EARTH), grid, size, survey.in_degrees)
    unit = survey.units.metres or 1
    return _placed(System(survey.system or "unnamed", unit=unit), grid, size, unit)


def _placed(system: System, grid: Transform, size: tuple[int, int], unit: float) -> Place:
    """`size` is that of the samples once they are turned north up, and `grid` is the file's own."""
    east, north = (grid.xy, grid.yx) if grid.is_sideways else (grid.xx, grid.yy)
    left, top = grid.x + min(east * size[0], 0), grid.y + max(north * size[1], 0)
    across, down = abs(east) * unit, abs(north) * unit
    return Place(system, (left * unit + across / 2, down / 2 - top * unit), (across, down), size)


def _sidecar(path: Path, admit: Callable[[Path], bool]) -> IO[bytes] | None:
    cases = path, path.with_suffix(path.suffix.upper())
    return next((on_disk(each) for each in cases if os.path.lexists(each) and admit(each)), None)
