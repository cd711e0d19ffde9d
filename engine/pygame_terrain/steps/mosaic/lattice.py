"""Sheets whose samples line up, read as one large grid.

Everything is worked out on that grid and never sheet by sheet, so seams leave no trace. Level n of
the grid is every 2^n-th sample, which is cheap to read. In the arrays here NaN is a sample that no
sheet covers, and VOID one that its sheets have no height for.
"""

import math
import warnings
from collections.abc import Iterable, Iterator
from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ... import parallel
from ...arrays import smoothstep
from ...checks import Doubles, Heights, Pair, Progress
from ...endless.cache import CACHE
from ...errors import FormatError
from ...formats import voids
from ...formats.samples import Part
from ...rect import Rect
from .interpolation import Axis, interpolated
from .sheets import Sheet

Lines: TypeAlias = NDArray[np.int64]  # the numbers of some columns or rows, in rising order
VOID = np.inf
# Sheets are cached in pages of about this many samples a side. They are larger for a file that
# has to be read whole for each.
PAGE, LARGE_PAGE = 1200, 3000
# Where a file cannot skip rows, its far levels are cut from one of up to this many samples a side.
OVERVIEW = 256
HALF_PATCH = 128  # samples: half the side of the squares in which voids are filled
AROUND = np.arange(-8, 9)  # the samples that are searched round a patch that is all void
# Two sheets disagree if, where they overlap, over this share of the samples differ by over that
# height. It allows for rounding to whole metres, and for a few voids that were filled otherwise.
DISAGREEING_SHARE, TOLERANCE = 0.1, 0.51
COMPARED = 256  # the most samples along each side of an overlap that are compared
THIN = 16  # samples: overlaps up to this wide are usual, so each waits until its land is needed


class Lattice:
    """`origin` and `spacing` are in world units, and `rects` say which samples each sheet has."""

    def __init__(
        self, key: object, origin: Pair, spacing: Pair, sheets: list[Sheet], rects: list[Rect]
    ) -> None:
        # Counting from the north-west corner makes the patches and levels the same, however the
        # land was cut into sheets.
        left, top = Rect.union(*rects)[:2]
        rects = [rect.moved(-left, -top) for rect in rects]
        self.origin = origin[0] + left * spacing[0], origin[1] + top * spacing[1]
        self.spacing = spacing
        self._key, self._sheets, self._rects = key, sheets, rects
        self._bounds, self._sides = Rect.union(*rects), np.array([r.sides for r in rects]).T
        self._agreeing: set[tuple[int, int]] = set()
        self._warned_of: set[int] = set()
        self._compare(range(len(sheets)), THIN, lambda fraction: None)

    def heights(
        self, x: Doubles, z: Doubles, far: Pair | None, progress: Progress, *, rim: bool = False
    ) -> Heights:
        """The land at each x of each z, and NaN beyond it.

        `far` is the distance between the points, if they are for the far view. That needs only a
        likeness: it comes from a coarse level, and a sheet that cannot be read is left out.
        """
        stride = min(far[0] / self.spacing[0], far[1] / self.spacing[1]) if far else 1
        level = min(max(0, math.floor(math.log2(stride) + 1e-6)), 60)
        u, v = (x - self.origin[0]) / self.spacing[0], (z - self.origin[1]) / self.spacing[1]
        left, top, right, bottom, _ = self._bounds
        columns, rows = _between(u, left - 1, right), _between(v, top - 1, bottom)
        result = np.full((len(z), len(x)), np.nan, np.float32)
        if result[rows, columns].size:
            across, down = Axis.through(u[columns] / 2**level), Axis.through(v[rows] / 2**level)
            samples = self._filled(across.needed, down.needed, level, far is not None, progress)
            result[rows, columns] = interpolated(samples, across, down, rim=rim)
        return result

    def _filled(
        self, columns: Lines, rows: Lines, level: int, far: bool, progress: Progress
    ) -> Heights:
        """The samples where the columns and rows cross, with their voids filled.

        Voids are filled in fixed square patches, each of which overlaps its neighbours by half.
        A void takes a blend of the four patches that it is in, so their borders do not show.
        """
        samples = self._gathered(columns, rows, level, far, progress)
        z, x = (samples == VOID).nonzero()
        squares = columns[x] // HALF_PATCH + 1j * (rows[z] // HALF_PATCH)
        for square in np.unique(squares).tolist():
            here = (squares == square).nonzero()
            column, row, blend = columns[x[here]], rows[z[here]], np.zeros(len(x[here]))
            for east, south in (0, 0), (0, 1), (1, 0), (1, 1):
                across, down = int(square.real) + east, int(square.imag) + south
                middle = Rect.sized(across, down, 0, 0, level).scaled(HALF_PATCH)
                patch = middle.padded(HALF_PATCH).overlap(_at_level(self._bounds, level))
                make = partial(self._patch, patch, far, progress)
                heights = CACHE.get((self._key, patch, far), make, progress)
                weights = smoothstep(1 - np.abs(column - middle.left) / HALF_PATCH)
                weights *= smoothstep(1 - np.abs(row - middle.top) / HALF_PATCH)
                blend += weights * heights[row - patch.top, column - patch.left]
            samples[z[here], x[here]] = blend
        return samples

    def _patch(self, patch: Rect, far: bool, progress: Progress) -> Heights:
        columns, rows = patch.coordinates()
        heights = self._gathered(columns, rows[:, 0], patch.level, far, progress)
        if (unknown := ~np.isfinite(heights)).all():
            middle = patch.left + patch.width // 2, patch.top + patch.depth // 2
            heights[:] = self._guess(*middle, patch.level, far, progress)
        else:
            voids.fill(heights, unknown)
        return heights

    def _guess(self, column: int, row: int, level: int, far: bool, progress: Progress) -> float:
        """A mean of the known land nearest to a sample, which is sought at ever coarser levels."""
        while True:
            around = self._gathered(column + AROUND, row + AROUND, level, far, progress)
            if (known := np.isfinite(around)).any():
                weights = 1 / (0.1 + AROUND**2 + AROUND[:, None] ** 2) ** 2
                return float(np.average(around[known], weights=weights[known]))
            if 1 << level > max(self._bounds.shape):
                return 0.0
            column, row, level = column // 2, row // 2, level + 1

    def _gathered(
        self, columns: Lines, rows: Lines, level: int, far: bool, progress: Progress
    ) -> Heights:
        """The samples where the columns and rows cross, from the first sheet that has a height."""
        samples = np.full((len(rows), len(columns)), np.nan, np.float32)
        first, last = (int(columns[0]), int(rows[0])), (int(columns[-1]), int(rows[-1]))
        touched = self._touching(Rect(*first, *last).scaled(1 << level).padded(1))
        if not far:
            self._compare(touched, 0, progress)
        found: dict[int, list[tuple[Part, Heights]]] = {}

        def read(index: int, report: Progress) -> None:
            try:
                found[index] = list(self._parts(index, columns, rows, level, report))
            except (FormatError, OSError) as error:
                if not far:
                    raise
                if index not in self._warned_of:
                    self._warned_of.add(index)
                    warnings.warn(f"{error}. From afar it shows as sea level", stacklevel=2)

        parallel.each(read, touched, lambda fraction: progress(0.0))
        for index in sorted(found):
            for part, heights in found[index]:
                np.copyto(samples[part], heights, where=~np.isfinite(samples[part]))
        return samples

    def _parts(
        self, index: int, columns: Lines, rows: Lines, level: int, progress: Progress
    ) -> Iterator[tuple[Part, Heights]]:
        """For each page of a sheet: which of the rows and columns it has, and their samples."""
        side = PAGE if self._sheets[index].partial else LARGE_PAGE
        for page in _at_level(self._rects[index], level).pieces(side):
            across = _between(columns, page.left, page.right)
            down = _between(rows, page.top, page.bottom)
            if len(rows[down]) and len(columns[across]):
                progress(0.0)
                read = partial(self._page, index, page, progress)
                heights = CACHE.get((self._key, index, page), read, progress)
                wanted = np.ix_(rows[down] - page.top, columns[across] - page.left)
                yield (down, across), heights[wanted]

    def _page(self, index: int, page: Rect, progress: Progress) -> Heights:
        overview = ((max(self._rects[index].shape) - 1) // OVERVIEW).bit_length()
        if page.level > overview and not self._sheets[index].by_rows:
            whole, step = _at_level(self._rects[index], overview), 1 << page.level - overview
            read = partial(self._page, index, whole, progress)
            heights = CACHE.get((self._key, index, whole), read, progress)
            return heights[
                page.top * step - whole.top :: step, page.left * step - whole.left :: step
            ]
        stride = 1 << page.level
        rows, columns = page.scaled(stride).within(self._rects[index])
        part = slice(rows.start, rows.stop, stride), slice(columns.start, columns.stop, stride)
        heights = self._sheets[index].read(part)
        heights[np.isnan(heights)] = VOID
        return heights

    def _touching(self, rect: Rect) -> list[int]:
        left, top, right, bottom = self._sides
        meets = (
            (left < rect.right) & (right > rect.left) & (top < rect.bottom) & (bottom > rect.top)
        )
        return list(np.flatnonzero(meets).tolist())

    def _compare(self, indices: Iterable[int], least: int, progress: Progress) -> None:
        """Refuse any two of these sheets that overlap by over `least` samples, and disagree."""
        among = set(indices)
        for second in sorted(among):
            for first in self._touching(self._rects[second].padded(-least)):
                if first < second and first in among and (first, second) not in self._agreeing:
                    self._compare_pair(first, second, progress)
                    self._agreeing.add((first, second))

    def _compare_pair(self, first: int, second: int, progress: Progress) -> None:
        left, top, right, bottom, _ = self._rects[first].overlap(self._rects[second])
        step_x, step_z = (right - left) // COMPARED + 1, (bottom - top) // COMPARED + 1
        columns, rows = np.arange(left, right, step_x), np.arange(top, bottom, step_z)
        both = np.full((2, len(rows), len(columns)), np.nan, np.float32)
        for samples, index in zip(both, (first, second), strict=True):
            for part, heights in self._parts(index, columns, rows, 0, progress):
                samples[part] = heights
        ours, theirs = both[:, np.isfinite(both).all(axis=0)]
        gaps = np.abs(ours - theirs)
        if np.count_nonzero(gaps > TOLERANCE) > DISAGREEING_SHARE * len(gaps):
            raise FormatError(
                f"{self._sheets[first]} and {self._sheets[second]} overlap and disagree, by up to "
                f"{gaps.max():.4g}: leave one out, or merge them with rasterio"
            )


def _at_level(rect: Rect, level: int) -> Rect:
    """Those of a level's samples that lie in a rectangle of level 0."""
    left, top, right, bottom = (-(-side >> level) for side in rect.sides)
    return Rect(left, top, right, bottom, level)


def _between(rising: Lines | Doubles, first: float, end: float) -> slice:
    return slice(*np.searchsorted(rising, (first, end)).tolist())
