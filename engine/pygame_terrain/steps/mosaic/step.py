"""The step that adds land from files."""

import errno
import os
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ... import checks
from ...checks import Doubles, Heights, Pair, Progress
from ...endless.stages import MAX_BREADTH, Added, Stage
from ...formats import homes
from ...rect import Rect
from ..protocol import StepContext
from . import finding
from .mosaic import Mosaic
from .sheets import WORLD_UNITS, File, Place, Sheet, System

SURVEYED = 1024  # a World's reference area grows to take in up to this many of the tiles' samples


@dataclass(frozen=True, eq=False)
class Tiles:
    """Add land from files, which are read as they are needed. Beyond them it adds 0.

    `source` is a folder or a list of surveys that say where they lie, such as SRTM's .hgt or
    GeoTIFF, zipped or not. Their north-west sample is at (0, 0), and lengths are in metres. It may
    also be a folder that `bake` wrote, one heightmap file or a Heightmap, which lie where they were
    made. `height_range` is what zero and full scale mean in pictures, as in `Heightmap.load`.
    """

    source: Any
    _: KW_ONLY
    height_range: Pair | None = None
    _mosaic: Mosaic = field(init=False, repr=False)

    def __post_init__(self) -> None:
        span = None if self.height_range is None else checks.finite_range(self.height_range)
        source = self.source
        if isinstance(getattr(source, "heights", None), np.ndarray):
            if span:
                raise ValueError("a Heightmap holds the heights themselves: leave height_range out")
            sheets = [in_memory(source.heights, source.cell_size, source.origin)]
        else:
            source = _paths(source)
            files = [File(path) for path in expanded(source)]
            sheets = finding.sheets_of(files, span, if_a_file)
        checks.settle(self, source=source, height_range=span, _mosaic=Mosaic(sheets, span))

    def __eq__(self, other: object) -> bool:
        """Tiles are equal if their files have the same names and contents."""
        if not isinstance(other, Tiles):
            return NotImplemented
        ours, theirs = self._mosaic, other._mosaic
        return ours.key == theirs.key or (
            ours.bounds == theirs.bounds and ours.checksum == theirs.checksum
        )

    def __hash__(self) -> int:
        return hash(self._mosaic.bounds)

    @property
    def area(self) -> tuple[float, float, float, float]:
        """The (x, z, width, depth) of the rectangle round all the tiles."""
        bounds = self._mosaic.bounds
        return bounds.left, bounds.top, bounds.width, bounds.depth

    @property
    def cell_size(self) -> Pair:
        """The spacing of the finest tiles. Land with this cell size has their very samples."""
        return self._mosaic.lattices[0].spacing

    @overload
    def position(self, latitude: float, longitude: float) -> Pair: ...
    @overload
    def position(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Doubles, Doubles]: ...
    def position(self, latitude: Any, longitude: Any) -> Pair | tuple[Doubles, Doubles]:
        """That place as (x, z). The degrees are numbers or arrays, negative south and west."""
        north, east = np.broadcast_arrays(
            checks.numbers("latitude", latitude), checks.numbers("longitude", longitude)
        )
        if not ((np.abs(north) <= 90).all() and np.isfinite(east).all()):
            raise ValueError("latitude must be from -90 to 90, and longitude finite")
        x, z = self._mosaic.plane.position(north, east)
        return (x, z) if north.ndim else (float(x), float(z))

    def apply(self, heights: Heights, context: StepContext, /) -> Heights:
        whole = Rect.sized(0, 0, *heights.shape[::-1])
        heights += self._mosaic.heights(whole, context._origin, context.cell_size, context.progress)
        return heights

    def _endless(self, below: Stage, stream: str) -> Stage:
        stage = Added(below, _OnWorld(self._mosaic, below.cell_size), "Tiles", self._mosaic.key)
        # The palette and Relief go by the reference area, which should not be just one corner.
        reach = min(max(map(abs, self._mosaic.bounds.sides)), SURVEYED * max(self.cell_size))
        stage.breadth = max(stage.breadth, min(reach / min(below.cell_size), MAX_BREADTH))
        quick_width = self._mosaic.quick_width / max(below.cell_size)
        stage.quick_width = min(stage.quick_width, quick_width)
        stage.real_area = below.real_area or self._mosaic.bounds
        return stage

    @property
    def _identity(self) -> bytes:
        """Tells a bake whether these are the tiles that it began with."""
        return self._mosaic.checksum


@dataclass(frozen=True)
class _OnWorld:
    mosaic: Mosaic
    cell_size: Pair

    def read(self, region: Rect, progress: Progress) -> Heights:
        return self.mosaic.heights(region, (0, 0), self.cell_size, progress)


def adopt(source: object, sheets: list[Sheet], height_range: Pair | None) -> Tiles:
    """Tiles of sheets that have been found already."""
    tiles, mosaic = object.__new__(Tiles), Mosaic(sheets, height_range)
    checks.settle(tiles, source=source, height_range=height_range, _mosaic=mosaic)
    return tiles


def in_memory(heights: Heights, cell_size: Pair, origin: Pair) -> Sheet:
    depth, width = heights.shape
    return Sheet(Place(System(WORLD_UNITS), origin, cell_size, (width, depth)), heights)


def expanded(source: Path | tuple[Path, ...]) -> list[Path]:
    """The files of a source, each once."""
    paths = source if isinstance(source, tuple) else (source,)
    found = (finding.listed(path) if path.is_dir() else [path] for path in paths)
    return list(dict.fromkeys(path for each in found for path in each))


def _paths(source: object) -> Path | tuple[Path, ...]:
    if isinstance(source, str | bytes | os.PathLike):
        return _absolute(source)
    if isinstance(source, np.ndarray) or not isinstance(source, Iterable):
        raise TypeError(
            "source must be a folder, a file, a list of files or a Heightmap, not a "
            f"{type(source).__name__}"
        )
    if not (paths := tuple(map(_absolute, source))):
        raise ValueError("source is an empty list, so there are no tiles")
    return paths


def _absolute(given: object) -> Path:
    """A link to a file keeps its own name, which may be what says where the tile lies."""
    if not (path := checks.path(given)).exists():
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path))
    return homes.real(path) if path.is_dir() else homes.real(path.parent) / path.name


def if_a_file(path: Path) -> File | None:
    return File(path) if os.path.isfile(path) else None
