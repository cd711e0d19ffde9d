"""What the demo knows of its land, beyond the heights."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

import pygame_terrain as pt

Land = pt.Heightmap | pt.World
Dab = Callable[..., object]  # one change to the Terrain, given `merge`
USUAL_PALETTE = "temperate"
STYLED = "palette", "water_level", "foliage", "biomes", "height_range", "picture"  # of a Look


@dataclass(frozen=True)
class State:
    """A point in the demo's history: some raw land, shown after `passes` passes of `filter`."""

    name: str
    style: dict[str, Any]  # the settings of the Look that come and go with this land
    recipe: pt.Recipe | None = None
    endless: bool = False
    stretch: float = 1  # how many times steeper it is shown than its file has it
    filter: str = "Box"
    passes: int = 0
    # What made the raw land from the land before; nothing, if it is new. States that differ only
    # in their smoothing share the one list.
    stroke: list[Dab] = field(default_factory=list)

    @classmethod
    def of_recipe(cls, name: str, recipe: pt.Recipe, *, endless: bool) -> Self:
        style = _style(recipe.palette, recipe.water_level) | {"biomes": recipe.look().biomes}
        return cls(name, style | {"foliage": recipe.foliage or recipe.palette}, recipe, endless)

    @classmethod
    def of_file(cls, name: str, land: Land, stretch: float = 1) -> Self:
        """The state of a loaded file. A World that crosses height 0 gets water there."""
        endless, (low, high) = isinstance(land, pt.World), land.height_range
        water_level = 0 if endless and low < 0 < high else None
        return cls(name, _style(USUAL_PALETTE, water_level), None, endless, stretch)

    @classmethod
    def of_level(cls, name: str, level: pt.Terrain) -> Self:
        style = {setting: getattr(level.look, setting) for setting in STYLED}
        return cls(name, style, endless=level.world is not None)


def has_plants(look: pt.Look) -> bool:
    return look.foliage is not None or any(biome.foliage for biome in look.biomes)


def land_of(terrain: pt.Terrain) -> Land:
    return terrain.world or terrain.heightmap


def assign(terrain: pt.Terrain, land: Land, *, merge: bool = False) -> None:
    """Replace the Terrain's land. `merge` is ignored: it lets this function serve as a Dab."""
    if isinstance(land, pt.World):
        terrain.world = land
    else:
        terrain.heightmap = land


def _style(palette: str, water_level: float | None) -> dict[str, Any]:
    chosen = {"palette": palette, "foliage": palette, "water_level": water_level, "biomes": ()}
    return dict.fromkeys(STYLED) | chosen
