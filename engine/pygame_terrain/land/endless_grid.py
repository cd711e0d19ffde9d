"""Land with no border, as queries see it: small Grids, made when they are first asked for."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..checks import MAX_LENGTH, Heights, Pair
from .grid import Grid

CHUNK_BITS = 6
CHUNK = 1 << CHUNK_BITS  # cells along the side of a chunk
MAX_CHUNKS = 2048  # kept at once, by all Worlds together: about 40 MB
MAX_SAMPLE = 2.0**50  # from the origin: there a float still tells quarters of a cell apart

Chunks: TypeAlias = dict[tuple[int, int], Grid]

_kept: deque[tuple[Chunks, tuple[int, int]]] = deque()  # oldest first
_keeping = threading.Lock()


class EndlessGrid:
    """Sample (x, z) stands at `(x, z) * cell_size`. Any thread may ask, and nothing ever changes.

    `samples(left, top, width, depth)` gives the heights of any rectangle, as `[z, x]`.
    """

    origin = (0.0, 0.0)
    pending = False
    # As `Grid.scalars`, for a map of no cells: every point takes the way for those outside it.
    scalars: tuple[Any, ...] = (None, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 0)

    def __init__(
        self,
        samples: Callable[[int, int, int, int], Heights],
        cell_size: Pair,
        span: int,
        height_range: Callable[[], Pair],
    ) -> None:
        self.window, self.cell_size, self.span = samples, cell_size, span
        self._height_range = height_range
        self._chunks: Chunks = {}
        self._inherited: tuple[Chunks, range, range] = {}, range(0), range(0)

    @property
    def height_range(self) -> Pair:
        return self._height_range()

    @property
    def size(self) -> NoReturn:
        raise AttributeError("a World is endless, so it has no size or extent: take a region of it")

    extent = size

    @property
    def limits(self) -> Pair:
        """How far from the origin the land can be asked about, along (x, z)."""
        across, down = self.cell_size
        return min(MAX_SAMPLE * across, MAX_LENGTH), min(MAX_SAMPLE * down, MAX_LENGTH)

    def check(self, x: float, z: float) -> None:
        """Refuse a place that is past the limits."""
        across, down = self.limits
        if not (abs(x) <= across and abs(z) <= down):
            raise ValueError(
                f"x and z must be numbers (not NaN) within {across:g} and {down:g} of zero, which "
                f"is as far as this World goes, not {x:g} and {z:g}"
            )

    def check_all(self, x: NDArray[Any], z: NDArray[Any]) -> None:
        if len(x):
            self.check(*(float(at[np.abs(at, dtype=float).argmax()]) for at in (x, z)))

    def inherit(self, older: "EndlessGrid", left: int, top: int, width: int, depth: int) -> None:
        """Reuse the chunks of land that differs from this only in the given samples."""
        # A sample on the line between two chunks belongs to both.
        rows = range((top - 1) // CHUNK, (top + depth - 1) // CHUNK + 1)
        columns = range((left - 1) // CHUNK, (left + width - 1) // CHUNK + 1)
        self._inherited = older._chunks, rows, columns

    def chunk(self, row: int, column: int) -> Grid:
        """The square whose first sample is `(column, row) * CHUNK`, placed at the origin."""
        key = row, column
        grid = self._chunks.get(key)
        if grid is None:
            older, rows, columns = self._inherited
            grid = None if row in rows and column in columns else older.get(key)
            grid = grid or self.grid(column * CHUNK, row * CHUNK, CHUNK + 1, CHUNK + 1)
            with _keeping:
                self._chunks[key] = grid
                _kept.append((self._chunks, key))
                if len(_kept) > MAX_CHUNKS:
                    chunks, oldest = _kept.popleft()
                    chunks.pop(oldest, None)
        return grid

    def grid(self, left: int, top: int, width: int, depth: int) -> Grid:
        """A rectangle of samples, placed at the origin, where floats are finest."""
        heights = np.array(self.window(left, top, width, depth), np.float32, order="C")
        return Grid(heights, self.cell_size, self.origin)


Land: TypeAlias = Grid | EndlessGrid


def groups(rows: NDArray[Any], columns: NDArray[Any]) -> Iterator[tuple[int, int, NDArray[Any]]]:
    """Each distinct (row, column) with the indices that have it, neighbours close together."""
    if not len(rows):
        return
    order = np.lexsort(((rows & 7) << 3 | columns & 7, columns >> 3, rows >> 3))
    rows, columns = rows[order], columns[order]
    (cuts,) = ((rows[1:] != rows[:-1]) | (columns[1:] != columns[:-1])).nonzero()
    starts = [0, *(cuts + 1).tolist()]
    for row, column, start, stop in zip(
        rows[starts].tolist(), columns[starts].tolist(), starts, [*starts[1:], None], strict=True
    ):
        yield row, column, order[start:stop]
