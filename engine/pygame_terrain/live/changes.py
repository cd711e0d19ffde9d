"""The Change that a stroke comes to."""

import math
from functools import reduce

from ..land.editing import Change
from ..land.endless_grid import EndlessGrid, Land
from ..land.grid import Grid
from .history import Stroke
from .subgrids import hull


def change(land: Land, stroke: Stroke) -> Change:
    """The rectangle round the edits that have just made `land` what it is."""
    found = [edit.samples() for edit in stroke]
    parts = [part for part in found if part is not None]
    if len(parts) < len(found):
        if isinstance(land, EndlessGrid):
            return Change(-math.inf, -math.inf, math.inf, math.inf, slice(None), slice(None))
        parts = [(slice(0, land.size[1]), slice(0, land.size[0]))]
    rows, north, south = _along(land, 1, reduce(hull, (part[0] for part in parts)))
    columns, west, east = _along(land, 0, reduce(hull, (part[1] for part in parts)))
    return Change(west, north, east, south, rows, columns)


def _along(land: Land, axis: int, samples: slice) -> tuple[slice, float, float]:
    """Those of the samples that the land has, and where the triangles on both their sides end."""
    first, last = samples.start - 1, samples.stop
    if isinstance(land, Grid):
        count = land.size[axis]
        samples = slice(max(samples.start, 0), min(samples.stop, count))
        first, last = max(first, 0), min(last, count - 1)
    origin, cell = land.origin[axis], land.cell_size[axis]
    return samples, origin + cell * first, origin + cell * last
