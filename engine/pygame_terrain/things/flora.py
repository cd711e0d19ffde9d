"""The plants that suit each palette."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from .. import checks
from ..checks import Pair
from .foliage import Foliage

Planting: TypeAlias = str | Sequence[Foliage] | None
MAX_KINDS = 32
MAX_GROWTH = 2.0
_LOW, _HIGH = -math.inf, math.inf


class Kind(NamedTuple):
    """A Foliage in metres, whose `height` is in a palette's terms: 0 at the shore, 1 at the top."""

    shape: str
    spacing: float
    size: Pair
    height: Pair
    slope: float
    clump: float
    woods: int = 0  # kinds with the same number, and the same `clump_size`, grow together
    clump_size: float = 110
    tint: str = "white"


SETS = {
    "temperate": (
        Kind("conifer", 4.2, (6, 12), (0.22, 0.58), 38, 0.62),
        Kind("broadleaf", 6.0, (5.5, 10), (0.03, 0.27), 34, 0.66),
        Kind("birch", 13, (5.5, 9), (0.025, 0.4), 32, 0.55),
        Kind("conifer", 15, (3, 8), (0.08, 0.72), 38, 0.45, woods=1),
        Kind("bush", 6, (0.7, 1.7), (0.025, 0.62), 36, 0.5),
        Kind("rock", 13, (0.4, 1.9), (0, 0.8), 42, 0.6, woods=2, clump_size=50),
        Kind("fern", 2.4, (0.4, 0.8), (0.03, 0.5), 34, 0.75),
        Kind("grass", 0.55, (0.28, 0.55), (0.024, 0.72), 36, 0.3, woods=3, clump_size=9),
        Kind("flowers", 1.1, (0.35, 0.55), (0.03, 0.7), 28, 0.85, woods=4, clump_size=12),
    ),
}
SETS |= dict.fromkeys(("alpine", "tropical", "meadow", "desert", "arctic"), SETS["temperate"])


def checked(name: str, value: object) -> Planting:
    """What `Look.foliage` keeps of a value that is assigned to it."""
    if value is None:
        return None
    if isinstance(value, str):
        return checks.choice(name, value, SETS)
    kinds = (value,) if isinstance(value, Foliage) else value
    if not isinstance(kinds, Sequence) or not all(isinstance(each, Foliage) for each in kinds):
        raise TypeError(f"{name} must be a palette's name or a list of Foliage, not {value!r}")
    checks.whole(f"the number of Foliage in {name}", len(kinds), 0, MAX_KINDS)
    return tuple(kinds)


def resolve(foliage: Planting, height_range: Pair, cell_size: Pair) -> tuple[Foliage, ...]:
    """The rules that `Look.foliage` stands for, on land with that palette's range and cell size."""
    if isinstance(foliage, str):
        return _fitted(foliage, *height_range, min(cell_size))
    return tuple(foliage or ())


@lru_cache(maxsize=8)
def _fitted(name: str, zero: float, one: float, cell: float) -> tuple[Foliage, ...]:
    # Fine cells make a scale model. Coarse ones are real country, where trees are taller.
    scale = cell if cell < 1 else min(math.sqrt(math.sqrt(cell)), MAX_GROWTH)
    relief = one - zero or 1.0
    return tuple(
        Foliage(
            kind.shape,
            spacing=kind.spacing * scale,
            size=(kind.size[0] * scale, kind.size[1] * scale),
            height=tuple(sorted(zero + relief * end for end in kind.height)),  # type: ignore[arg-type]
            slope=(0, kind.slope),
            clump=kind.clump,
            clump_size=kind.clump_size * scale * max(scale, 1),
            tint=kind.tint,
            seed=kind.woods,
        )
        for kind in SETS[name]
    )
