"""Land as a list of steps that can be stored, edited and made again."""

import os
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Any

from .. import checks, resources
from ..checks import Pair, Progress, Size
from ..errors import FormatError
from ..formats import homes, reading, writing
from ..render.look import Look
from ..steps import recipes, running
from ..steps.protocol import Step
from ..steps.where import Where
from ..steps.zone import Zone
from ..things import biome
from ..things.biome import Biome
from .heightmap import Heightmap, generate
from .materials import PALETTES
from .world import World

ZONE_STRIDE = 1_000_003  # what each of a recipe's seeds adds to a Zone's, so that no two Zones meet


@dataclass(frozen=True)
class Recipe:
    """The arguments of `generate`, as a value that a TOML file can hold.

    `palette`, `water_level`, `foliage` and `biomes` are the `look` that the land is meant to have.
    The seed moves every Zone, in the steps and in the biomes alike.
    """

    size: Size = 513
    steps: Sequence[Step] = ()
    _: KW_ONLY
    seed: int = 0
    cell_size: float | Pair = 1
    palette: str = "temperate"
    water_level: float | None = None
    foliage: str | None = None
    biomes: Sequence[Biome] = ()

    def __post_init__(self) -> None:
        width, depth = checks.size(self.size)
        checks.settle(
            self,
            size=width if width == depth else (width, depth),
            steps=tuple(self.steps),
            seed=checks.whole("seed", self.seed),
            cell_size=checks.one_or_pair("cell_size", self.cell_size, checks.positive),
            palette=checks.choice("palette", self.palette, PALETTES),
            biomes=biome.checked("biomes", self.biomes),
        )
        running.check(self.steps, self.seed)
        if self.foliage is not None:
            checks.choice("foliage", self.foliage, PALETTES)
        if self.water_level is not None:
            checks.settle(self, water_level=checks.number("water_level", self.water_level))

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, tiles_in: homes.Folders = None) -> "Recipe":
        """Read a TOML file. A mistake in it raises FormatError.

        Its `Tiles` must lie within its own folder, or within `tiles_in`: a folder, or a list
        of them.
        """
        path = checks.path(path)
        with homes.Home.of(path, tiles_in).entered(), path.open("rb") as file, reading.named(path):
            given = recipes.parse(file.read(recipes.MAX_BYTES + 1), [f.name for f in fields(cls)])
            try:
                biomes = [Biome(**options) for options in given.pop("biomes", ())]
                return cls(**given, biomes=biomes)
            except (TypeError, ValueError) as error:
                raise FormatError(error) from None

    @classmethod
    def presets(cls) -> list[str]:
        """The names of the recipes that come with the library."""
        return sorted(path.stem for path in (resources.folder("assets") / "presets").glob("*.toml"))

    @classmethod
    def preset(cls, name: str) -> "Recipe":
        """One of `Recipe.presets()`. Each suits any size, with its shore at height 0."""
        known = checks.choice("preset", str(name).lower(), cls.presets())
        return cls.load(resources.folder("assets") / "presets" / f"{known}.toml")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a TOML file, atomically. Only built-in steps can be written."""
        with homes.Home.of(path).entered():
            data = recipes.to_toml(vars(self))
        with writing.atomically(path) as file:
            file.write(data)

    def generate(
        self, *, size: Size | None = None, seed: int | None = None, progress: Progress | None = None
    ) -> Heightmap:
        """Make the land, at another `size` or with another `seed` if those are given."""
        seed = self._seed(seed)
        return generate(
            self.size if size is None else size,
            *(_reseeded(step, seed) for step in self.steps),
            seed=seed,
            cell_size=self.cell_size,
            progress=progress,
        )

    def world(self, *, seed: int | None = None) -> World:
        """The recipe as endless land that looks like its map, with another `seed` if given."""
        seed = self._seed(seed)
        return World(
            *(_reseeded(step, seed) for step in self.steps),
            seed=seed,
            cell_size=self.cell_size,
            span=max(checks.size(self.size)) - 1,
        )

    def look(self, *, seed: int | None = None) -> Look:
        """A new Look for the land. Give it the `seed` that you gave to `generate` or `world`."""
        seed = self._seed(seed)
        biomes = [replace(each, mask=_reseeded(each.mask, seed)) for each in self.biomes]
        return Look(
            palette=self.palette, water_level=self.water_level, foliage=self.foliage, biomes=biomes
        )

    def _seed(self, given: int | None) -> int:
        return self.seed if given is None else checks.whole("seed", given)


def _reseeded(thing: Any, seed: int) -> Any:
    """A step or a mask, with each Zone in it moved by a recipe's seed. Seed 0 moves none."""
    if isinstance(thing, Zone):
        return replace(thing, seed=thing.seed + ZONE_STRIDE * seed)
    if type(thing) is not Where:
        return thing
    mask, *steps = (_reseeded(each, seed) for each in (thing.mask, *thing.steps))
    return Where(*steps, height=thing.height, slope=thing.slope, mask=mask, fade=thing.fade)
