"""Land as a list of steps that can be stored, edited and made again."""

import os
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, fields

from .. import checks, resources
from ..checks import Pair, Progress, Size
from ..errors import FormatError
from ..formats import homes, reading, writing
from ..steps import recipes, running
from ..steps.protocol import Step
from .heightmap import Heightmap, generate
from .materials import PALETTES
from .world import World


@dataclass(frozen=True)
class Recipe:
    """The arguments of `generate`, as a value that a TOML file can hold.

    `palette` and `water_level` are the `Look` that the land is meant to have.
    """

    size: Size = 513
    steps: Sequence[Step] = ()
    _: KW_ONLY
    seed: int = 0
    cell_size: float | Pair = 1
    palette: str = "temperate"
    water_level: float | None = None

    def __post_init__(self) -> None:
        width, depth = checks.size(self.size)
        checks.settle(
            self,
            size=width if width == depth else (width, depth),
            steps=tuple(self.steps),
            seed=checks.whole("seed", self.seed),
            cell_size=checks.one_or_pair("cell_size", self.cell_size, checks.positive),
            palette=checks.choice("palette", self.palette, PALETTES),
        )
        running.check(self.steps, self.seed)
        if self.water_level is not None:
            checks.settle(self, water_level=checks.number("water_level", self.water_level))

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, tiles: homes.Folders = None) -> "Recipe":
        """Read a TOML file. A mistake in it raises FormatError.

        Its `Tiles` must lie within its own folder, or within `tiles`: a folder, or a list of them.
        """
        path = checks.path(path)
        with homes.Home.of(path, tiles).entered(), path.open("rb") as file, reading.named(path):
            given = recipes.parse(file.read(recipes.MAX_BYTES + 1), [f.name for f in fields(cls)])
            try:
                return cls(**given)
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
        return generate(
            self.size if size is None else size,
            *self.steps,
            seed=self.seed if seed is None else seed,
            cell_size=self.cell_size,
            progress=progress,
        )

    def world(self, *, seed: int | None = None) -> World:
        """The recipe as endless land that looks like its map, with another `seed` if given."""
        return World(
            *self.steps,
            seed=self.seed if seed is None else seed,
            cell_size=self.cell_size,
            span=max(checks.size(self.size)) - 1,
        )
