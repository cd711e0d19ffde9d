"""Where an edit has changed the land."""

import math
from typing import NamedTuple

from ..land.editing import Change
from ..land.source import HeightSource
from ..rect import NOWHERE, Rect

ALL_SAMPLES = Rect(0, 0, 0, 0).padded(2**62)


class Difference(NamedTuple):
    samples: Rect
    heights: bool = False  # whether any of them moved

    def union(self, other: "Difference") -> "Difference":
        return Difference(self.samples.union(other.samples), self.heights or other.heights)

    def as_change(self, land: HeightSource) -> Change:
        """What a game is told. The triangles on all sides of a sample move with it."""
        if land.endless and self.samples == ALL_SAMPLES:
            return Change(-math.inf, -math.inf, math.inf, math.inf, slice(None), slice(None))
        left, top, right, bottom = self.samples.padded(1).overlap(land.samples).sides
        (x, z), (cell_x, cell_z) = land.origin, land.cell_size
        west, east = x + cell_x * left, x + cell_x * (right - 1)
        north, south = z + cell_z * top, z + cell_z * (bottom - 1)
        rows, columns = self.samples.overlap(land.samples).slices
        return Change(west, north, east, south, rows, columns, self.heights)


NOTHING, EVERYTHING = Difference(NOWHERE), Difference(ALL_SAMPLES, heights=True)


def on_the_ground(land: HeightSource, box: Rect) -> Difference:
    """The Difference for a change, such as paint, that moves no height in a box."""
    (x, z), (cell_x, cell_z) = land.origin, land.cell_size
    left, top = math.floor((box.left - x) / cell_x), math.floor((box.top - z) / cell_z)
    right, bottom = math.ceil((box.right - x) / cell_x), math.ceil((box.bottom - z) / cell_z)
    return Difference(Rect(left, top, right + 1, bottom + 1))
