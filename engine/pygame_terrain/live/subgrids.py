"""The heights that a stroke changes on a map."""

from collections.abc import Iterator

from ..land.grid import Grid, Subgrid
from .history import OVERHEAD

SQUARE = 64  # samples along the side of the squares into which a stroke is cut


class Subgrids:
    """Other heights for parts of `grid`: one dab's, or a stroke's, with a subgrid to a square."""

    def __init__(self, grid: Grid, dab: Subgrid) -> None:
        self.grid, self.rows, self.columns = grid, dab.rows, dab.columns
        self.nbytes = dab.heights.nbytes
        self._dab: Subgrid | None = dab
        self._squares: dict[tuple[int, int], Subgrid] = {}

    def __iter__(self) -> Iterator[Subgrid]:
        return iter(self._squares.values() if self._dab is None else [self._dab])

    def swap(self) -> None:
        """Trade heights with the grid."""
        for rows, columns, heights in self:
            before = self._read(rows, columns)
            self.grid.write(rows, columns, heights)
            heights[:] = before.heights

    def absorb(self, newer: "Subgrids") -> bool:
        """As `Edit.absorb`."""
        if newer.grid is not self.grid:
            return False
        self.rows, self.columns = hull(self.rows, newer.rows), hull(self.columns, newer.columns)
        if self._dab is not None:
            first, self._dab, self.nbytes = self._dab, None, 0
            self._keep(first)
        for subgrid in newer:
            self._keep(subgrid)
        return True

    def _keep(self, subgrid: Subgrid) -> None:
        """Grow each square's part to take this in. Where they overlap, the older one wins."""
        across = list(_cut(subgrid.columns))
        for z, rows in _cut(subgrid.rows):
            for x, columns in across:
                older = self._squares.get((z, x))
                if older is None:
                    grown = Subgrid(
                        rows, columns, subgrid.heights[subgrid.within(rows, columns)].copy()
                    )
                    self.nbytes += grown.heights.nbytes + OVERHEAD
                else:
                    both = hull(rows, older.rows), hull(columns, older.columns)
                    if both == older[:2]:
                        continue
                    grown = self._read(*both)
                    part = subgrid.heights[subgrid.within(rows, columns)]
                    grown.heights[grown.within(rows, columns)] = part
                    grown.heights[grown.within(older.rows, older.columns)] = older.heights
                    self.nbytes += grown.heights.nbytes - older.heights.nbytes
                self._squares[z, x] = grown

    def _read(self, rows: slice, columns: slice) -> Subgrid:
        return Subgrid(rows, columns, self.grid.partial(rows, columns)[rows, columns].copy())


def hull(first: slice, second: slice) -> slice:
    return slice(min(first.start, second.start), max(first.stop, second.stop))


def _cut(samples: slice) -> Iterator[tuple[int, slice]]:
    """Along one axis: each square that `samples` reach, and those of them that lie in it."""
    for index in range(samples.start // SQUARE, (samples.stop - 1) // SQUARE + 1):
        start = index * SQUARE
        yield index, slice(max(samples.start, start), min(samples.stop, start + SQUARE))
