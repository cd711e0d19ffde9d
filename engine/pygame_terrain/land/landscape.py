"""All the layers of the land at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from .. import checks
from ..checks import Pair
from ..tiles import EMPTY, TileStore
from . import zoning
from .grid import Grid
from .ground import Ground, checked_ground
from .layers import heights as height_layers
from .layers.flags import Flags
from .layers.heights import HeightLayer
from .layers.holes import Holes
from .layers.paint import Paint
from .layers.paint_layout import Layout
from .layers.runs import Runs
from .style import Style
from .world import World
from .worlds.endless_grid import Land

if TYPE_CHECKING:
    from ..water.layer import Water


class HeldScale(NamedTuple):
    """What `zoning.scale` gave for some water level, before a brush changed the land."""

    water_level: float | None
    heights: Pair


@dataclass(frozen=True, eq=False)
class Landscape:
    """A value: an edit makes another, which shares all that did not change."""

    heights: HeightLayer
    paint: Paint
    holes: Holes
    removed: Mapping[str, Flags] = field(default_factory=dict)  # plants, by their species' name
    held_scale: HeldScale | None = None
    land: Land = field(init=False)  # the heights, as queries and the renderer read them

    def __post_init__(self) -> None:
        checks.settle(self, land=self.heights.land)

    @property
    def water(self) -> "Water | None":
        """Its rivers, lakes and poured water. Steps make water, so it goes with the heights."""
        return self.heights.water

    @classmethod
    def bare(cls, land: Grid | World) -> "Landscape":
        """With heights and water alone. A Grid is taken over, and brushes will write to it."""
        heights = height_layers.of(land)
        return cls(heights, Paint(Layout.of(heights.land)), Holes.none(heights.land))

    def reshaped(self, land: Grid | World) -> "Landscape":
        """With other heights all over. The other layers stay where they are in the world."""
        heights = height_layers.of(land)
        paint, holes = self.paint.refitted(heights.land), self.holes.refitted(heights.land)
        return replace(self, heights=heights, paint=paint, holes=holes, held_scale=None)

    def plant_scale(self, water_level: float | None) -> Pair:
        """The heights that a named set of plants calls 0 and 1, unless the Look gives its own."""
        if self.held_scale is not None and self.held_scale.water_level == water_level:
            return self.held_scale.heights
        return zoning.scale(self.land.reference, water_level)

    def holding_scale_of(self, older: "Landscape", water_level: float | None) -> "Landscape":
        """With the `plant_scale` from before a brush, so that a new peak moves no other tree."""
        if self.land.endless:  # its reference area is never edited
            return self
        held = HeldScale(water_level, older.plant_scale(water_level))
        return self if held == self.held_scale else replace(self, held_scale=held)

    def bytes_lost(self, newer: "Landscape", oldest: "Landscape") -> int:
        """The memory that `newer` has let go of, and that undo must keep to get back `oldest`."""
        theirs, kept = newer._stores, oldest._stores
        lost = (
            store.bytes_lost(theirs.get(name, EMPTY), kept.get(name, EMPTY))
            for name, store in self._stores.items()
        )
        water = self.water.bytes_lost(newer.water, oldest.water) if self.water else 0
        return self.heights.bytes_lost(newer.heights, oldest.heights) + water + sum(lost)

    @property
    def _stores(self) -> dict[str, TileStore[Runs]]:
        """Every layer but the heights and the water."""
        return {"paint": self.paint.pages, "holes": self.holes.store, **self.removed}


class Layered(Ground):
    """Ground that has more than heights: a Level."""

    def _landscape_and_style(self) -> tuple[Landscape, Style]:
        raise NotImplementedError


def surface_of(name: str, ground: object) -> tuple[Landscape, Style]:
    """The layers and the style of any ground, to read. `name` is the argument's, for an error."""
    ground = checked_ground(name, ground)
    if isinstance(ground, Layered):
        return ground._landscape_and_style()
    land = ground if isinstance(ground, World) else ground._land
    assert isinstance(land, Grid | World)
    return Landscape.bare(land), Style()
