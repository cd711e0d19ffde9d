"""One plant that a game can touch."""

from dataclasses import dataclass

from ..checks import Doubles
from .foliage import Foliage, species_of


@dataclass(frozen=True, eq=False, slots=True)
class Plant:
    """What `Level.plants` lists. Two are equal if they are one plant, even if its ground moved.

    `point` is the (x, y, z) of its foot, and `radius` is that of what would stop a walker: the
    trunk, the rock, and 0 for grass. `name` is the preset's, or None.
    """

    point: Doubles
    height: float
    radius: float
    name: str | None
    foliage: Foliage

    def __eq__(self, other: object) -> bool:
        return self._identity == other._identity if isinstance(other, Plant) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity)

    def __repr__(self) -> str:
        x, y, z = self.point
        kind = self.name or "of a Foliage"
        return f"<Plant {kind} at ({x:g}, {y:g}, {z:g}), {self.height:.3g} high>"

    @property
    def _identity(self) -> tuple[str, float, float]:
        return species_of(self.foliage).name, float(self.point[0]), float(self.point[2])
