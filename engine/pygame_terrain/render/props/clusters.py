"""The candidates of one Foliage round the camera, in clusters that can be culled and thinned."""

import math
from itertools import pairwise, product

import numpy as np

from ... import tiles
from ...checks import Doubles, Indices, Pair
from ...land import triangles
from ...land.layers import flags
from ...land.layers.flags import Flags
from ...rect import Rect
from ...things import placement
from ...things.part import Floats
from ...things.species import PLOT, Species
from ..view import Vector
from .data_texture import PAGE
from .distances import share_within
from .survey import Survey
from .viewpoint import Viewpoint

CLUSTER = 64  # candidates in each
BLOCK_SPACINGS = 64  # candidates are made a square block of this side at a time
RANK_BANDS = (0, 0.11, 0.4, 1.1)  # clusters keep to one band each, so whole ones thin out
SPARE = 3  # old blocks are dropped when there are this many times as many as are in range
# The columns of a record, as shaders/props/plant_rules.glsl reads it. X and Z are in scene space.
X, Z, SIZE, HEADING, RANK, SHADE, KIND = range(7)
RECORD = 8
# For a cluster that has no grid's spacing: no grid holds it, or its ground is still being edited.
UNKNOWN, EDITED = 0.0, -1.0
_MEMBERS = np.arange(CLUSTER)
_BY_SLOT = (
    *("records", "radii", "shares", "longest_shares", "_places", "_origins", "_middles"),
    *("_counts", "_heights", "_levels", "_doubts", "_spacings"),
)


class Clusters:
    """Each is up to CLUSTER neighbours, in one slot of each array.

    A cluster is surveyed when it first comes within range. That finds the height of each candidate
    and leaves out those that cannot stand there, as far as the CPU knows the ground.
    """

    def __init__(self, species: Species, bounds: Rect, survey: Survey) -> None:
        self.species, self._survey, self._side = species, survey, BLOCK_SPACINGS * species.spacing
        limit = placement.MAX_CELL * species.spacing
        self._bounds, self._anchor = bounds.overlap(Rect(-limit, -limit, limit, limit)), (0.0, 0.0)
        self._removed: Flags = tiles.EMPTY
        self._blocks: dict[tuple[int, int], Indices] = {}  # the least recently needed first
        # The blocks in range whose ground is too high or too low, with its range of heights.
        self._passed_over: dict[tuple[int, int], Pair | None] = {}
        self._free: list[int] = []
        self.records = np.zeros((0, CLUSTER, RECORD), np.float32)
        self.stale = np.zeros(0, bool)  # for each page of records, whether the GPU's is out of date
        self._places = np.zeros((0, CLUSTER, 2), np.float32)  # from the corner of their block
        self._origins, self._middles = np.zeros((2, 0, 2))  # that corner, and the cluster's middle
        self._counts = np.zeros(0, np.intp)  # 0 for an unused slot
        # The rest is set by the survey. A share is of the draw distance, and 0 if none can stand.
        self.shares, self._heights = np.zeros((2, 0, CLUSTER), np.float32)
        self.longest_shares, self.radii = np.zeros((2, 0), np.float32)  # radii: seen from above
        self._levels, self._doubts = np.zeros((2, 0), np.float32)  # heights: level +- doubt
        self._spacings = np.zeros(0)  # of the grid that it was surveyed on; NaN if it never was

    @property
    def record_rows(self) -> Floats:
        """By a record's number, which is CLUSTER times its slot, plus its place in the cluster."""
        return self.records.reshape(-1, RECORD)

    def copy_blocks(self, other: "Clusters") -> None:
        """Start with the candidates that another view has made, since copying is much quicker."""
        for name in (*_BY_SLOT, "_blocks", "_free"):
            setattr(self, name, getattr(other, name).copy())
        self._anchor, self._removed = other._anchor, other._removed
        self.stale = np.ones_like(other.stale)
        self._set_unknown(np.arange(len(self._counts)), math.nan)

    def set_rules(self, species: Species, anchor: Pair) -> None:
        """Take on a species with the same candidates, and a new origin for scene space."""
        before, self.species = self.species, species
        if (before.height, before.slope) != (species.height, species.slope):
            self._survey.start_waiting()
            self._set_unknown(self._spacings > 0, EDITED)
        if anchor != self._anchor:
            self._anchor, self.stale[:] = anchor, True
            self.records[..., :2] = self._places + (self._origins - anchor)[:, None]

    def cover(self, focus: Vector, distance: float, radius: float) -> None:
        """Make the blocks in which a plant may stand within `distance` of the focus.

        Only those within `radius` of it, as seen from above, are looked at.
        """
        (x, y, z), side, (west, north, east, south) = focus, self._side, self._bounds.sides
        (lowest, highest), blocks, needed = self.species.height, self._blocks, 0
        passed_over, self._passed_over = self._passed_over, {}
        for row in _span(max(z - radius, north), min(z + radius, south), side):
            down = max(row * side - z, z - (row + 1) * side, 0)
            half = math.sqrt(max(radius * radius - down * down, 0))
            for column in _span(max(x - half, west), min(x + half, east), side):
                needed, key = needed + 1, (column, row)
                if key in blocks:
                    blocks[key] = blocks.pop(key)
                    continue
                ground = passed_over.get(key) or self._survey.height_range(self._area(key))
                low, high = max(ground[0], lowest), min(ground[1], highest)
                across = max(column * side - x, x - (column + 1) * side, 0)
                if low <= high and math.hypot(across, max(low - y, y - high, 0), down) <= distance:
                    blocks[key] = self._make(key)
                else:
                    self._passed_over[key] = ground
        while len(blocks) > SPARE * max(needed, 24):
            self._drop(next(iter(blocks)))

    def remove(self, removed: Flags) -> bool:
        """Leave out the plants that a game has removed. Returns whether those have changed."""
        keys, self._removed = removed.differences(self._removed), removed
        blocks_to_a_tile = flags.SIDE * PLOT / BLOCK_SPACINGS
        for key in keys:
            left, top, right, bottom = (
                tiles.square(key, 1).scaled(blocks_to_a_tile).padded(1e-3).sides
            )
            for block in product(_span(left, right, 1), _span(top, bottom, 1)):
                if block in self._blocks:
                    self._drop(block)  # `cover` will make it again
        return bool(keys)

    def follow_survey(self) -> bool:
        """Forget what the survey's changes have outdated. Returns whether there was any."""
        survey, spacings, (x, z) = self._survey, self._spacings, self._middles.T
        again = (spacings == EDITED) & survey.has_settled
        if survey.regridded:
            moved = spacings != survey.spacings(self._middles, self.radii)
            again |= (spacings >= 0) & (moved | np.isin(spacings, survey.outdated))
        edited = np.zeros(len(spacings), bool)
        for west, north, east, south, _ in survey.edited:
            gaps = np.maximum(np.maximum(west - x, x - east), np.maximum(north - z, z - south))
            edited |= (gaps <= self.radii) & (spacings > 0)
        unsure = list(self._passed_over)
        if not survey.regridded:
            unsure = [block for block in unsure if survey.was_edited(self._area(block))]
        for block in unsure:  # an edited one is made, so that the next dab changes nothing
            self._passed_over[block] = None if survey.regridded else (-math.inf, math.inf)
        if not (unsure or again.any() or edited.any()):
            return False
        self._set_unknown(again, math.nan)
        self._set_unknown(edited, EDITED)
        return True

    def within(self, viewpoint: Viewpoint, draw_distance: float, slack: float) -> Indices:
        """The slots, all surveyed, that may have a plant near enough to be drawn."""
        x, z = (self._middles - viewpoint.focus[::2]).T
        gaps = np.maximum(np.sqrt(x * x + z * z) - self.radii, viewpoint.nearest) - slack
        (slots,) = (np.maximum(gaps, 0) < draw_distance * self.longest_shares).nonzero()
        if len(new := slots[np.isnan(self._spacings[slots])]):
            self._measure(new)
        return np.asarray(slots)

    def balls(self, slots: Indices, viewpoint: Viewpoint) -> tuple[Floats, Floats]:
        """The clusters' middles from the focus, as [xyz, slot], and the doubt of each height."""
        offsets = np.empty((3, len(slots)), np.float32)
        offsets[::2] = (self._middles[slots] - viewpoint.focus[::2]).T
        levels, doubts = self._levels[slots], self._doubts[slots]
        if (unknown := self._spacings[slots] <= 0).any():
            levels[unknown], doubts[unknown] = _any_height(viewpoint)
        offsets[1] = levels - viewpoint.focus[1]
        return offsets, doubts

    def members(self, slots: Indices, shares: Floats) -> Indices:
        """The records to draw of some clusters, given their distances over the draw distance."""
        drawn = self.shares[slots] > np.maximum(shares, 0)[:, None]
        return np.asarray((slots[:, None] * CLUSTER + _MEMBERS)[drawn])

    def rises(self, records: Indices, viewpoint: Viewpoint) -> tuple[Floats, Floats | None]:
        """How far above the focus these plants stand, and the doubt of each, if any."""
        heights, spacings = self._heights.take(records), self._spacings[records // CLUSTER]
        unknown, doubts = spacings <= 0, None
        if self._survey.endless or unknown.any():
            doubts = spacings.astype(np.float32) * self._survey.endless
            heights[unknown], doubts[unknown] = _any_height(viewpoint)
        return heights - np.float32(viewpoint.focus[1]), doubts

    def _measure(self, slots: Indices) -> None:
        spacings = self._survey.spacings(self._middles[slots], self.radii[slots])
        self._spacings[slots] = spacings
        for spacing, grid in self._survey.grids():
            if not len(own := slots[spacings == spacing]):
                continue
            x, z = (self._places[own] + self._origins[own, None]).reshape(-1, 2).T
            # A World is drawn as a blend of two grids, so one of them only tells roughly.
            if doubt := spacing * self._survey.endless:
                y, (low, high) = triangles.heights_at(grid, x, z), self.species.height
                fits = (y >= low - doubt) & (y <= high + doubt)
            else:
                y, slopes = triangles.heights_and_slopes(grid, x, z)
                fits = self.species.suits(y, slopes)
            self._heights[own] = y = y.reshape(-1, CLUSTER)
            self.shares[own] *= fits.reshape(-1, CLUSTER)
            self.longest_shares[own] = self.shares[own].max(axis=1)
            low, high = y.min(axis=1), y.max(axis=1)
            self._levels[own], self._doubts[own] = (low + high) / 2, (high - low) / 2 + doubt

    def _set_unknown(self, which: np.ndarray, spacing: float) -> None:
        """Take it that any candidate of these clusters may stand."""
        present = self._counts[which, None] > _MEMBERS
        self.shares[which] = shares = share_within(self.records[which, :, RANK]) * present
        self.longest_shares[which], self._spacings[which] = shares.max(axis=1, initial=0), spacing

    def _drop(self, block: tuple[int, int]) -> None:
        slots = self._blocks.pop(block)
        self._counts[slots] = 0
        self._set_unknown(slots, math.nan)
        self._free += slots.tolist()

    def _area(self, block: tuple[int, int]) -> Rect:
        return tiles.square(block, 1).scaled(self._side).overlap(self._bounds)

    def _make(self, block: tuple[int, int]) -> Indices:
        side, species, origin = self._side, self.species, np.multiply(block, self._side)
        found = species.spared(species.sowing.candidates(self._area(block)), self._removed)
        x, z, blank = found.x - origin[0], found.z - origin[1], np.zeros(len(found.x))
        columns = x, z, found.size, np.radians(found.heading), found.rank, found.shade, blank, blank
        members, counts = _into_clusters(x / side, z / side, found.rank)
        slots = self._claim(len(counts))
        records = np.stack(columns, axis=1, dtype=np.float32).take(members, 0)
        self._places[slots] = places = records[..., :2]
        corners = np.ascontiguousarray(places.transpose(2, 0, 1))
        low, high = corners.min(axis=2), corners.max(axis=2)
        records[..., :2] = places + (origin - self._anchor)
        self.records[slots], self._counts[slots] = records, counts
        self._origins[slots], self._middles[slots] = origin, (low + high).T / 2 + origin
        self.radii[slots], self.stale[slots * CLUSTER // PAGE] = np.hypot(*(high - low)) / 2, True
        self._set_unknown(slots, math.nan)
        return slots

    def _claim(self, count: int) -> Indices:
        if count > len(self._free):
            old = len(self._counts)
            pages = (old // 2 + count) * CLUSTER // PAGE + 1
            for name in _BY_SLOT:
                array = getattr(self, name)
                more = np.zeros((pages * PAGE // CLUSTER, *array.shape[1:]), array.dtype)
                setattr(self, name, np.concatenate([array, more]))
            self.stale = np.append(self.stale, np.zeros(pages, bool))
            self._free += range(old, len(self._counts))
        slots, self._free = self._free[:count], self._free[count:]
        return np.array(slots, np.intp)


def _any_height(viewpoint: Viewpoint) -> Pair:
    """The middle of the land's range of heights, and the doubt that covers all of it."""
    return (viewpoint.low + viewpoint.high) / 2, (viewpoint.high - viewpoint.low) / 2


def _span(start: float, end: float, side: float) -> range:
    return range(math.floor(start / side), math.floor(end / side) + 1) if start <= end else range(0)


def _into_clusters(x: Doubles, z: Doubles, rank: np.ndarray) -> tuple[Indices, Indices]:
    """The indices in each cluster, and how many they are. A short one repeats its last index.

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
