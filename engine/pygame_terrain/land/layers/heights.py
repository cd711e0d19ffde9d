"""Heights and their water. On a map and a World alike: the land as made, and a store of edits."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ... import tiles
from ...checks import Heights
from ...endless.edits import TILE
from ...rect import NOWHERE, Rect
from ...tiles import Key, TileStore
from .. import world
from ..grid import Grid, Subgrid
from ..world import World
from ..worlds.endless_grid import EndlessGrid

if TYPE_CHECKING:
    from ...water.layer import Water

GROUP = 4  # tiles along the side of a square of neighbours


@dataclass(eq=False)
class WorkingCopy:
    """One array for all the versions of a map that brushes have made. It holds one at a time.

    Queries and the GPU need a map in one piece, and a copy for each dab would cost too much.
    """

    grid: Grid
    originals: dict[Key, Heights] = field(default_factory=dict)  # the tiles as they were made
    edits: TileStore[Heights] = field(default_factory=TileStore)  # those that `grid` holds now
    unsure: frozenset[Key] = frozenset()  # tiles that were being written when an interrupt came

    def check_out(self, edits: TileStore[Heights]) -> None:
        """Make the grid hold `edits`. If this is interrupted, the next call repairs the grid."""
        if edits is self.edits and not self.unsure:
            return
        interrupted = bool(self.unsure)
        self.unsure = keys = self.unsure.union(edits.differences(self.edits))
        for batch in _batches(list(keys)):
            self._write(batch, edits, always=interrupted)
        if interrupted:
            self.grid.pyramid = Grid(self.grid.heights, (1, 1), (0, 0)).pyramid
        self.edits = edits
        self.unsure = frozenset()

    def _write(self, keys: list[Key], edits: TileStore[Heights], *, always: bool) -> None:
        """Write only the samples that differ, since the GPU lights whatever is written again."""
        block = _hull(keys).scaled(TILE).overlap(self.grid.samples)
        before = self.grid.partial(block)[block.slices]
        after = before.copy()
        for key in keys:
            tile, at = edits.tile(*key), tiles.square(key, TILE).within(block)
            after[at] = self.originals[key] if tile is None else tile
        changed = block if always else Rect.enclosing(after != before).moved(block.left, block.top)
        if not changed.is_empty:
            self.grid.write(changed, after[changed.within(block)])


@dataclass(frozen=True, eq=False)
class MapHeights:
    """A version of a map. `land` has its heights only while it is the one checked out."""

    copy: WorkingCopy
    edits: TileStore[Heights] = field(default_factory=TileStore)
    water: "Water | None" = None

    @property
    def land(self) -> Grid:
        return self.copy.grid

    def check_out(self) -> None:
        self.copy.check_out(self.edits)
        self.land.water = self.water

    def as_grid(self) -> Grid:
        """Its heights, whichever version is checked out."""
        if self.copy.edits is self.edits and not self.copy.unsure:
            return self.land
        twin = replace(self.copy, grid=self.land.editable())
        twin.check_out(self.edits)
        return twin.grid

    def edited(
        self, subgrids: Sequence[Subgrid], water: "Water | None"
    ) -> tuple["MapHeights", Rect]:
        """The next version, and the samples whose heights may differ. This one is checked out."""
        made: dict[Key, Heights] = {}
        for rect, heights in subgrids:
            for key, square in tiles.squares(rect, TILE):
                part = square.overlap(rect)
                values = heights[part.within(rect)]
                if key not in made:
                    if np.array_equal(values, self.land.partial(part)[part.slices]):
                        continue  # most of the rectangle round a long, thin brush
                    if (tile := self.edits.tile(*key)) is None:
                        tile = self.land.read(square.overlap(self.land.samples))
                        self.copy.originals.setdefault(key, tile)
                    made[key] = tile.copy()
                made[key][part.within(square)] = values
        changed = NOWHERE.union(*(subgrid.rect for subgrid in subgrids))
        return MapHeights(self.copy, self.edits.updated(made), water), changed

    def bytes_lost(self, newer: "HeightLayer", oldest: "HeightLayer") -> int:
        """As `TileStore.bytes_lost`."""
        if not (isinstance(oldest, MapHeights) and oldest.copy is self.copy):
            return 0
        if not (isinstance(newer, MapHeights) and newer.copy is self.copy):
            return self.land.nbytes
        keys = self.edits.differences(newer.edits)
        lost = (key for key in keys if oldest.edits.tile(*key) is self.edits.tile(*key))
        return sum(self.copy.originals[key].nbytes + tiles.OVERHEAD for key in lost)


@dataclass(frozen=True, eq=False)
class WorldHeights:
    """A World never changes, so each version is simply another World."""

    world: World
    land: EndlessGrid

    @property
    def water(self) -> "Water | None":
        return self.land.water

    def check_out(self) -> None:
        pass

    def edited(
        self, subgrids: Sequence[Subgrid], water: "Water | None"
    ) -> tuple["WorldHeights", Rect]:
        land = self.land.edited(subgrids, water)
        changed = land.pipeline.edited_since(self.land.pipeline) or NOWHERE
        return WorldHeights(world.adopt(land, type(self.world)), land), changed

    def bytes_lost(self, newer: "HeightLayer", oldest: "HeightLayer") -> int:
        ours = self.land.pipeline
        if isinstance(newer, WorldHeights) and newer.land.pipeline.is_built_on(ours):
            return 0
        edits = (
            each.land.pipeline.edits if isinstance(each, WorldHeights) else tiles.EMPTY
            for each in (newer, oldest)
        )
        return ours.edits.bytes_lost(*edits)


HeightLayer: TypeAlias = MapHeights | WorldHeights


def of(land: Grid | World) -> HeightLayer:
    """A first version. A Grid is taken over, and brushes will write to it."""
    if isinstance(land, Grid):
        return MapHeights(WorkingCopy(land), water=land.water)
    return WorldHeights(land, land._land)


def _batches(keys: list[Key]) -> list[list[Key]]:
    """Tiles to write together: all of them if they are close, and else each group of neighbours."""
    if _hull(keys).area <= 2 * len(keys):
        return [keys]
    groups = defaultdict[Key, list[Key]](list)
    for column, row in keys:
        groups[column // GROUP, row // GROUP].append((column, row))
    return list(groups.values())


def _hull(keys: list[Key]) -> Rect:
    columns, rows = zip(*keys, strict=True) if keys else ((0,), (0,))
    return Rect(min(columns), min(rows), max(columns) + 1, max(rows) + 1)
