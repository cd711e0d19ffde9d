"""The heights that the CPU has of the land as it is drawn, by which plants are culled."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...checks import Doubles, Pair
from ...land.grid import Grid
from ...rect import Rect
from ...things.part import Floats
from ..drawn_land import DrawnLand

QUIET_FRAMES = 30  # edited ground is measured again once it has been left alone for this long


class _Seen(NamedTuple):
    grid: Grid
    version: int
    ground: object  # what the land was when this grid was first seen


class Survey:
    """A map is one grid, or none while a filter's result is only on the GPU.

    A World is one for each clip level. Each grid is known by its spacing, the width of its cells.
    `update` sets the attributes, which tell what has changed since the frame before.
    """

    def __init__(self) -> None:
        self._seen: dict[float, _Seen] = {}  # the finest first
        self._quiet_frames = 0
        self.endless = False
        self.regridded = False  # whether a grid has come, gone or moved
        self.outdated: list[float] = []  # the spacings whose grids now hold other land
        self.edited: list[Rect] = []  # in world units

    @property
    def has_settled(self) -> bool:
        """True for one frame, some time after the last edit."""
        return self._quiet_frames == QUIET_FRAMES

    def update(self, land: DrawnLand) -> None:
        before, self._seen, self.endless = self._seen, {}, land.endless
        self.regridded, self.outdated, self.edited = False, [], []
        for grid in land.known_heights():
            spacing = max(grid.cell_size)
            old = before.pop(spacing, None)
            if old is not None and old.grid is grid:
                if old.version != grid.version:
                    self.edited += (_area(grid, each) for each in grid.written_since(old.version))
                    old = old._replace(version=grid.version)
                self._seen[spacing] = old
                continue
            self._seen[spacing], self.regridded = _Seen(grid, grid.version, land.ground), True
            if old is not None and old.ground is not land.ground:
                self.outdated.append(spacing)
        self.regridded |= bool(before)
        self._quiet_frames = 0 if self.edited else self._quiet_frames + 1

    def was_edited(self, area: Rect) -> bool:
        return any(not area.overlap(each).is_empty for each in self.edited)

    def start_waiting(self) -> None:
        """Count as an edit some other change that may well be repeated in each frame."""
        self._quiet_frames = 0

    def spacings(self, middles: Doubles, radii: Floats) -> Doubles:
        """For each disc, that of the finest grid that holds all of it, or 0 if none does."""
        found, (x, z) = np.zeros(len(radii)), middles.T
        for spacing, (grid, _, _) in reversed(self._seen.items()):
            west, north, east, south = grid.bounds.sides
            room = np.minimum(np.minimum(x - west, east - x), np.minimum(z - north, south - z))
            found[(room >= radii) | (not self.endless)] = spacing
        return found

    def height_range(self, area: Rect) -> Pair:
        """Bounds for the ground in an area of the world, which are infinite if it is unknown."""
        for spacing, grid in self.grids():
            (west, north), (across, down) = grid.origin, grid.cell_size
            left, top, right, bottom = area.moved(-west, -north).sides
            first = math.floor(left / across), math.floor(top / down)
            samples = Rect(*first, math.ceil(right / across) + 1, math.ceil(bottom / down) + 1)
            known = samples.overlap(grid.samples)
            if not known.is_empty and (known == samples or not self.endless):
                heights, doubt = grid.heights[known.slices], spacing * self.endless
                return float(heights.min()) - doubt, float(heights.max()) + doubt
        return -math.inf, math.inf

    def grids(self) -> Iterator[tuple[float, Grid]]:
        return ((spacing, seen.grid) for spacing, seen in self._seen.items())


def _area(grid: Grid, samples: Rect) -> Rect:
    """The ground whose triangles have a corner among these samples."""
    (west, north), (across, down) = grid.origin, grid.cell_size
    left, top, right, bottom = samples.padded(1).sides
    return Rect(left * across, top * down, right * across, bottom * down).moved(west, north)
