"""A World's heights, as the rest of the package reads them."""

import threading
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ... import tiles
from ...checks import MAX_LENGTH, Heights, Pair, Progress
from ...endless import edits, stages
from ...endless.cache import CACHE
from ...progress import rising
from ...rect import NOWHERE, Rect
from ...tiles import Key
from ..grid import Grid, Subgrid
from ..source import HeightSource

if TYPE_CHECKING:
    from ...water.layer import Water
    from .pipeline import Pipeline

CHUNK_BITS = 6
CHUNK = 1 << CHUNK_BITS  # cells along the side of a chunk
MAX_CHUNKS = 2048  # kept at once, by all Worlds together: about 40 MB beside the cache of blocks
MAX_SAMPLE = 2**50  # from the origin: there a float still tells quarters of a cell apart
Chunks: TypeAlias = dict[Key, Grid]

_kept: deque[tuple[Chunks, Key]] = deque()  # oldest first
_keeping = threading.Lock()


class EndlessGrid(HeightSource):
    """Any thread may ask, and nothing ever changes.

    Queries read chunks: small Grids, which are cut from the pipeline's land when first asked for.
    """

    endless, pending, origin = True, False, (0.0, 0.0)
    samples = Rect(-MAX_SAMPLE, -MAX_SAMPLE, MAX_SAMPLE + 1, MAX_SAMPLE + 1)
    # As `Grid.scalars`, for a map of no cells: every point takes the way for those outside it.
    scalars: tuple[Any, ...] = (None, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 0)

    def __init__(self, pipeline: "Pipeline") -> None:
        self.pipeline, self.water = pipeline, pipeline.top.water
        self.cell_size, self.span = pipeline.flat.cell_size, pipeline.flat.span
        east, south = (min(MAX_SAMPLE * cell, MAX_LENGTH) for cell in self.cell_size)
        self.bounds = Rect(-east, -south, east, south)
        self._reference: Grid | None = None
        self._chunks: Chunks = {}
        # The chunks of the land that this was edited from, and those of them that the edit changed.
        self._inherited: tuple[Chunks, Rect] = {}, NOWHERE

    def __reduce__(self) -> tuple[Any, ...]:
        return EndlessGrid, (self.pipeline,)

    @property
    def size(self) -> NoReturn:
        raise AttributeError("a World is endless, so it has no size or extent: take a region of it")

    extent = size

    @property
    def height_range(self) -> Pair:
        return self.reference.height_range

    @property
    def reference(self) -> Grid:
        # Before Python 3.12, a cached_property would make every other World wait for this one.
        return self.survey(None)

    def survey(self, progress: Progress | None) -> Grid:
        """`reference`, made now if need be: a coarse look at a fixed area round the origin."""
        if self._reference is not None:
            return self._reference
        with making_land(progress) as report:
            area, heights = self.pipeline.unedited.reference(report)
        across, down = (side * 2**area.level for side in self.cell_size)
        corner = area.left * across, area.top * down
        self._reference = Grid(stages.checked(heights), (across, down), corner)
        return self._reference

    def read(self, rect: Rect, progress: Progress | None = None) -> Heights:
        # Twice the stated range, as a view from its rim looks past it.
        if max(map(abs, rect.sides)) << rect.level > 2 * MAX_SAMPLE:
            raise ValueError(
                f"a World ends {MAX_SAMPLE:g} samples from its origin: stay within that"
            )
        with making_land(progress) as report:
            return stages.checked(self.pipeline.top.read(rect, report))

    def check(self, x: float, z: float) -> None:
        _, _, east, south, _ = self.bounds
        if not (abs(x) <= east and abs(z) <= south):
            raise ValueError(
                f"x and z must be numbers (not NaN) within {east:g} and {south:g} of zero, which "
                f"is as far as this World goes, not {x:g} and {z:g}"
            )

    def check_all(self, x: NDArray[Any], z: NDArray[Any]) -> None:
        if len(x):
            self.check(*(float(at[np.abs(at, dtype=float).argmax()]) for at in (x, z)))

    def chunk(self, column: int, row: int) -> Grid:
        """The square whose first sample is `(column, row) * CHUNK`, placed at the origin."""
        key = column, row
        grid = self._chunks.get(key)
        if grid is None:
            older, (left, top, right, bottom, _) = self._inherited
            grid = None if left <= column < right and top <= row < bottom else older.get(key)
            grid = grid or self.grid(Rect.sized(column * CHUNK, row * CHUNK, CHUNK + 1, CHUNK + 1))
            with _keeping:
                self._chunks[key] = grid
                _kept.append((self._chunks, key))
                if len(_kept) > MAX_CHUNKS:
                    chunks, oldest = _kept.popleft()
                    chunks.pop(oldest, None)
        return grid

    def grid(self, rect: Rect) -> Grid:
        """A rectangle of samples, placed at the origin, where floats are finest."""
        return Grid(np.ascontiguousarray(self.read(rect)), self.cell_size, self.origin)

    def edited(self, subgrids: Iterable[Subgrid], water: "Water | None" = None) -> "EndlessGrid":
        """The same land with these heights and any new water. If nothing is new, it is this one."""
        store, changed = self.pipeline.edits, NOWHERE
        made: dict[Key, Heights] = {}
        water = water or self.water
        for rect, heights in subgrids:
            given, changed = heights == heights, changed.union(rect)
            for key, square in tiles.squares(rect, edits.TILE):
                part = square.overlap(rect)
                if (wanted := given[part.within(rect)]).any():
                    if key not in made:
                        made[key] = store.get(key, edits.UNTOUCHED).copy()
                    target = made[key][part.within(square)]
                    np.copyto(target, heights[part.within(rect)], where=wanted)
        if not made and water is self.water:
            return self
        land = EndlessGrid(self.pipeline.with_edits(store.updated(made), water))
        # A sample on the line between two chunks belongs to both.
        land._inherited = self._chunks, changed.padded(1).tiles(CHUNK)
        land._reference = self._reference
        return land


Land: TypeAlias = Grid | EndlessGrid


@contextmanager
def making_land(progress: Progress | None) -> Iterator[Progress]:
    """Wraps each call that may make land. It tells the cache that this thread is at work, and gives
    a progress function that never goes back and ends at 1."""
    report = rising(progress)
    with CACHE.visit():
        yield report
    report(1.0)
