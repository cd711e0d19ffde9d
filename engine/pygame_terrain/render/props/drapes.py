"""Pictures that lie on the ground."""

import math
from itertools import pairwise

import moderngl
import numpy as np

from ...checks import Doubles
from ...rect import Rect
from .. import level_of_detail, selector
from ..frame import Frame
from ..patches import Patches
from . import table
from .instancing import SEE_THROUGH, Instancer, Instances

GRIDS = (3, 5, 9, 17, 33, 65)  # vertices along a side
GRID_VERTICES = 500_000  # for all drapes together
LARGE_CELLS = 32  # the radius of a large drape
MAX_LARGE = 16  # each is a draw call, so only the largest few are treated as large


class Drapes:
    """Small drapes share a draw call, as grids that are drawn a little nearer than the land.

    No grid can follow the ridges under a large drape, so that is drawn on the land's own patches.
    """

    def __init__(self, instancer: Instancer) -> None:
        self._draw = instancer
        self._patches: Patches | None = None
        self._selector = selector.Selector()
        self._grid = GRIDS[0]
        self._runs: list[tuple[range, bool]] = []  # entries in order, and whether they are large
        self._rows: Doubles = np.empty((0, table.SHAPE))

    def arrange(self, rows: Doubles, cell: float) -> None:
        """`rows` are the table's rows for the drapes, which are the first entries of the list."""
        radii = rows[:, table.RADIUS] / cell
        (candidates,) = (radii > LARGE_CELLS).nonzero()
        large = np.zeros(len(rows), bool)
        large[candidates[radii[candidates].argsort()[-MAX_LARGE:]]] = True
        edges = [0, *(np.diff(large).nonzero()[0] + 1).tolist(), len(rows)] if len(rows) else []
        self._runs = [(range(start, stop), bool(large[start])) for start, stop in pairwise(edges)]
        self._rows = rows
        # The small drapes get a grid that follows each cell under them, unless they are too many.
        affordable = math.sqrt(GRID_VERTICES / max(len(rows), 1)) / 2
        wanted = min(4 * radii[~large].max(initial=0), affordable)
        self._grid = next((side for side in GRIDS if side >= wanted), GRIDS[-1])

    def draw(self, frame: Frame, source: Instances, image: moderngl.Texture) -> None:
        uniforms = {"image": image, "alphas": SEE_THROUGH}
        in_view = self._in_view(frame) if any(large for _, large in self._runs) else None
        for entries, large in self._runs:
            if in_view is None or not large:
                self._draw.grids("drape", source, entries, uniforms, side=self._grid)
                continue
            self._patches = self._patches or Patches.grid(self._draw.device, frame.tree.quads)
            for entry in entries:
                under = level_of_detail.overlapping(
                    in_view, frame.tree.quads, self._square(frame, entry)
                )
                self._draw.patches("drape", source, entry, uniforms, self._patches, in_view[under])

    def _in_view(self, frame: Frame) -> level_of_detail.PatchArray:
        """Any choice of patches gives the surface that the land has, vertex for vertex."""
        if not self._draw.device.profile.culls_tightly:
            return self._selector.choose(frame.tree, frame.view, frame.coarseness)[0]
        found = selector.choose_tightly(frame.tree, frame.view, frame.coarseness, cull=False)
        return found.patches

    def _square(self, frame: Frame, entry: int) -> Rect:
        """The square that holds a drape, in cells from the anchor."""
        x, z, radius = self._rows[entry, [table.X, table.Z, table.RADIUS]].tolist()
        x, z, (cell_x, cell_z) = x - frame.anchor[0], z - frame.anchor[1], frame.tree.cell_size
        west, east = (x - radius) / cell_x, (x + radius) / cell_x
        return Rect(west, (z - radius) / cell_z, east, (z + radius) / cell_z)
