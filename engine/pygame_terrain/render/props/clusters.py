"""The candidates of one Foliage round the camera, in clusters that can be culled and thinned."""

import math
from itertools import pairwise, product

import numpy as np

from ... import tiles
from ...checks import Doubles, Indices
from ...land import triangles
from ...land.grid import Grid
from ...land.layers import flags
from ...land.layers.flags import Flags
from ...land.worlds.endless_grid import Land
from ...rect import Rect
from ...things import placement
from ...things.part import Floats
from ...things.species import PLOT, Species
from .data_texture import PAGE
from .instancing import CLUSTER

BLOCK_SPACINGS = 64  # candidates are made a square block of this side at a time
RANK_BANDS = (0, 0.11, 0.4, 1.1)  # a cluster holds one, so that far off whole clusters drop out
SPARE = 3  # blocks out of reach are kept until there are this many for each one within it
X, Z, SIZE, HEADING, RANK, SHADE = range(6)  # of a record, as shaders/props/plant.glsl reads it
RECORD = 8
_BY_SLOT = "records", "counts", "ranks", "radii", "origins", "middles", "_heights", "_surveyed"


class Clusters:
    """Each is up to CLUSTER neighbours, in one slot of each array. An unused slot counts 0."""

    def __init__(self, species: Species, bounds: Rect) -> None:
        self.species, self._side = species, BLOCK_SPACINGS * species.spacing
        limit = placement.MAX_CELL * species.spacing
        self._bounds = bounds.overlap(Rect(-limit, -limit, limit, limit))
        self._removed: Flags = tiles.EMPTY
        self._blocks: dict[tuple[int, int], Indices] = {}  # the least recently needed first
        self._needed: list[tuple[int, int]] = []
        self._free: list[int] = []
        self.records = np.zeros((0, CLUSTER, RECORD), np.float32)  # places count from the origin
        self.counts, self.ranks, self.radii = np.zeros((3, 0))  # ranks: the least in each
        self.origins, self.middles = np.zeros((2, 0, 2))
        self._heights = np.zeros((0, CLUSTER), np.float32)
        self._surveyed = np.zeros(0, bool)
        self.stale = np.zeros(0, bool)  # for each page of records, whether the GPU's is out of date

    def cover(self, x: float, z: float, radius: float) -> None:
        """Have every candidate within `radius` of (x, z)."""
        side, (west, north, east, south) = self._side, self._bounds.sides
        needed = []
        for row in _span(max(z - radius, north), min(z + radius, south), side):
            gap = max(row * side - z, z - (row + 1) * side, 0)
            half = math.sqrt(max(radius * radius - gap * gap, 0))
            needed += [(i, row) for i in _span(max(x - half, west), min(x + half, east), side)]
        if needed == self._needed:
            return
        self._needed, blocks = needed, self._blocks
        for key in needed:
            blocks[key] = blocks.pop(key) if key in blocks else self._make(*key)
        while len(blocks) > SPARE * max(len(needed), 24):
            self._drop(next(iter(blocks)))

    def remove(self, removed: Flags) -> bool:
        """Leave out the plants that a game has removed. Returns whether they are other ones now."""
        keys, self._removed = removed.differences(self._removed), removed
        blocks_to_a_tile = flags.SIDE * PLOT / BLOCK_SPACINGS
        for key in keys:
            left, top, right, bottom = (
                tiles.square(key, 1).scaled(blocks_to_a_tile).padded(1e-3).sides
            )
            for block in product(_span(left, right, 1), _span(top, bottom, 1)):
                if block in self._blocks:
                    self._needed = []  # so that `cover` makes it again
                    self._drop(block)
        return bool(keys)

    def survey(self, slots: Indices, land: Land) -> Floats | None:
        """The ground's height at each place in these clusters, or NaN where none can stand.

        None for a World, which would have to make all that land at full detail.
        """
        if not isinstance(land, Grid):
            return None
        if len(new := slots[~self._surveyed[slots]]):
            x, z = (self.records[new, :, :2] + self.origins[new, None]).reshape(-1, 2).T
            y, slope = triangles.heights_and_slopes(land, x, z)
            fits = self.species.suits(y, slope)
            fits = fits.reshape(-1, CLUSTER) & (np.arange(CLUSTER) < self.counts[new, None])
            self._heights[new] = np.where(fits, y.reshape(-1, CLUSTER), np.nan)
            self._surveyed[new] = True
        return self._heights[slots]

    def forget_survey(self) -> bool:
        """Returns whether there was one."""
        surveyed = bool(self._surveyed.any())
        self._surveyed[:] = False
        return surveyed

    def _drop(self, block: tuple[int, int]) -> None:
        slots = self._blocks.pop(block)
        self.counts[slots] = 0
        self._free += slots.tolist()

    def _make(self, column: int, row: int) -> Indices:
        side, species = self._side, self.species
        block = Rect(column, row, column + 1, row + 1).scaled(side)
        origin = block.left, block.top
        found = species.spared(
            species.sowing.candidates(block.overlap(self._bounds)), self._removed
        )
        x, z, blank = found.x - origin[0], found.z - origin[1], np.zeros(len(found.x))
        columns = x, z, found.size, np.radians(found.heading), found.rank, found.shade, blank, blank
        members, counts = _into_clusters(x / side, z / side, found.rank)
        slots = self._claim(len(counts))
        self.records[slots] = records = np.stack(columns, axis=1)[members]
        low, high = records[..., :2].min(axis=1), records[..., :2].max(axis=1)
        self.counts[slots], self.ranks[slots] = counts, records[..., RANK].min(axis=1)
        self.origins[slots], self.middles[slots] = origin, (low + high) / 2 + origin
        self.radii[slots] = np.hypot(*(high - low).T) / 2
        self.stale[slots * CLUSTER // PAGE], self._surveyed[slots] = True, False
        return slots

    def _claim(self, count: int) -> Indices:
        if count > len(self._free):
            old = len(self.counts)
            pages = (old // 2 + count) * CLUSTER // PAGE + 1
            for name in _BY_SLOT:
                array = getattr(self, name)
                more = np.zeros((pages * PAGE // CLUSTER, *array.shape[1:]), array.dtype)
                setattr(self, name, np.concatenate([array, more]))
            self.stale = np.append(self.stale, np.zeros(pages, bool))
            self._free += range(old, len(self.counts))
        slots, self._free = self._free[:count], self._free[count:]
        return np.array(slots, np.intp)


def _span(start: float, end: float, side: float) -> range:
    return range(math.floor(start / side), math.floor(end / side) + 1) if start <= end else range(0)


def _into_clusters(x: Doubles, z: Doubles, rank: np.ndarray) -> tuple[Indices, Indices]:
    """(clusters, CLUSTER) indices, in which a short one repeats its last, and the length of each.

    `x` and `z` are from 0 to 1. Each band snakes through the block, so clusters are about square.
    """
    members, counts = [np.empty((0, CLUSTER), np.intp)], [np.empty(0, np.intp)]
    for low, high in pairwise(RANK_BANDS):
        (band,) = ((rank >= low) & (rank < high)).nonzero()
        rows = np.floor(z[band] * max(round(math.sqrt(len(band) / CLUSTER)), 1))
        band = band[(2 * rows + np.where(rows % 2, 1 - x[band], x[band])).argsort()]
        starts = np.arange(0, len(band), CLUSTER)
        members.append(band[np.minimum(starts[:, None] + np.arange(CLUSTER), len(band) - 1)])
        counts.append(np.minimum(len(band) - starts, CLUSTER))
    return np.concatenate(members), np.concatenate(counts)
