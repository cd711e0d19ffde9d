"""All the sheets of a source, as one land."""

import hashlib
import math
from functools import cached_property

import numpy as np

from ... import checks, hashing, parallel
from ...checks import Doubles, Heights, Pair, Progress
from ...errors import FormatError
from ...formats.samples import Request
from ...rect import Rect
from .lattice import Lattice
from .plane import Plane
from .sheets import File, Place, Sheet

MISFIT = 0.05  # the share of a cell by which a sheet's samples may miss those of its lattice
PIECE = 256  # samples along the side of what a thread takes at a time
QUICK_SHEETS = 16  # as many as a first frame should wait for, of those that cannot skip rows
MAX_SAMPLE = 2**50


class Mosaic:
    """Sheets that do not line up, such as those of two resolutions, make several lattices."""

    def __init__(self, sheets: list[Sheet], height_range: Pair | None) -> None:
        self.sheets, self.plane, self._height_range = sheets, Plane.under(sheets), height_range
        self.files: list[File] = list({f.path: f for s in sheets for f in s.files}.values())
        # Quick to work out, for the cache. Files that are written again get another.
        stamps = [(file.path, file.stamp) for file in self.files]
        self.key = hashing.digest(height_range, stamps) if stamps else self.checksum
        places = [self.plane.placed(sheet.place) for sheet in sheets]
        extents = [Rect(*place.first, *place.last) for place in places]
        self.bounds = Rect.union(*extents)
        checks.area("the tiles' area", (*self.bounds[:2], self.bounds.width, self.bounds.depth))
        areas = [rect.area for rect, each in zip(extents, sheets, strict=True) if not each.by_rows]
        self.quick_width = math.inf  # in world units: a square this wide meets about QUICK_SHEETS
        if len(areas) > QUICK_SHEETS:
            self.quick_width = (math.sqrt(QUICK_SHEETS) - 1) * math.sqrt(sum(areas) / len(areas))
        groups = _lined_up(places)
        _refuse_overlaps(sheets, places, groups)
        self.lattices = []
        for number, group in enumerate(groups):
            model, members = places[next(iter(group))], [sheets[index] for index in group]
            key = self.key, number
            self.lattices.append(
                Lattice(key, model.first, model.spacing, members, [*group.values()])
            )

    @cached_property
    def checksum(self) -> bytes:
        """The same for the same land, wherever its files are. It reads them all."""
        if not isinstance(heights := self.sheets[0].source, Request):
            return hashing.digest(self.sheets[0].place, hashlib.sha256(heights.tobytes()).digest())
        named = [(file.path.name, file.checksum) for file in self.files]
        return hashing.digest(self._height_range, sorted(named))

    def heights(self, rect: Rect, origin: Pair, cell_size: Pair, progress: Progress) -> Heights:
        """Some samples of a grid whose sample (0, 0) is at `origin`. They are 0 beyond the land."""
        across, down = (side * 2**rect.level for side in cell_size)
        far, result = (across, down) if rect.level else None, np.empty(rect.shape, np.float32)

        def fill(piece: Rect, report: Progress) -> None:
            columns, rows = piece.coordinates()
            x, z = origin[0] + columns * across, origin[1] + rows[:, 0] * down
            result[piece.within(rect)] = self._at(x, z, far, report)

        parallel.each(fill, rect.pieces(PIECE), progress)
        return result

    def _at(self, x: Doubles, z: Doubles, far: Pair | None, progress: Progress) -> Heights:
        heights = np.full((len(z), len(x)), np.nan, np.float32)
        # Two lattices that meet leave a gap between their last samples, which their rims close.
        for rim in (False, True) if len(self.lattices) > 1 else (False,):
            for lattice in self.lattices:
                if (lacking := np.isnan(heights)).any():
                    np.copyto(heights, lattice.heights(x, z, far, progress, rim=rim), where=lacking)
        heights[np.isnan(heights)] = 0
        return heights


def _lined_up(places: list[Place]) -> list[dict[int, Rect]]:
    """For each lattice, the finest first: the index of each of its sheets, and its samples."""
    groups: list[dict[int, Rect]] = []
    for index, place in enumerate(places):
        for group in groups:
            if rect := _on_grid_of(places[next(iter(group))], place):
                group[index] = rect
                break
        else:
            groups.append({index: Rect.sized(0, 0, *place.size)})
    return sorted(groups, key=lambda group: sum(places[next(iter(group))].spacing))


def _on_grid_of(model: Place, place: Place) -> Rect | None:
    ends = (np.array([place.first, place.last]) - model.first) / model.spacing
    whole = np.rint(ends[0]) + np.outer((0, 1), np.subtract(place.size, 1))
    if np.abs(ends - whole).max() > MISFIT or np.abs(whole).max() > MAX_SAMPLE:
        return None
    return Rect.sized(int(whole[0, 0]), int(whole[0, 1]), *place.size)


def _refuse_overlaps(
    sheets: list[Sheet], places: list[Place], groups: list[dict[int, Rect]]
) -> None:
    """Sheets of different lattices may meet, but they have no samples in common to agree on."""
    firsts, lasts = np.array([p.first for p in places]), np.array([p.last for p in places])
    earlier: list[int] = []
    for group in groups:
        for index in group if earlier else ():
            shared = np.minimum(lasts[earlier], lasts[index])
            shared -= np.maximum(firsts[earlier], firsts[index])
            if (deep := (shared > places[index].spacing).all(axis=1)).any():
                raise FormatError(
                    f"{sheets[earlier[deep.argmax()]]} and {sheets[index]} overlap, and their "
                    "samples do not line up: leave one out, or merge them with rasterio"
                )
        earlier += group
