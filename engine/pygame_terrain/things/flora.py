"""The plants that suit each palette."""

import math
from typing import Any, NamedTuple

from ..checks import Pair

MAX_GROWTH = 2.0
_HIGH = math.inf
# Patterns of clumps beside the main woods, as a Kind's `seed` and `clump_size`.
GROVES, OUTCROPS, TUSSOCKS, BEDS = (1, 60), (2, 45), (3, 8), (4, 12)


class Kind(NamedTuple):
    """A Foliage in metres, whose `height` is in a palette's terms: 0 at the shore, 1 at the top."""

    shape: str
    spacing: float
    size: Pair
    height: Pair
    slope: float
    clump: float
    seed: int = 0  # kinds with the same seed, and the same `clump_size`, grow together
    clump_size: float = 110
    tint: str = "white"


# The plants that suit each palette. Ranges follow its materials: no grass on its sand or its snow.
SETS = {
    "temperate": (
        Kind("conifer", 4.2, (6, 12), (0.24, 0.56), 38, 0.58),
        Kind("broadleaf", 5.6, (5.5, 10.5), (0.03, 0.28), 34, 0.62),
        Kind("birch", 12, (5.5, 9), (0.025, 0.4), 32, 0.55),
        Kind("conifer", 13, (2.5, 8), (0.1, 0.72), 38, 0.5, *GROVES),
        Kind("bush", 6, (0.7, 1.7), (0.025, 0.62), 36, 0.5),
        Kind("rock", 11, (0.4, 1.8), (0, 0.78), 42, 0.6, *OUTCROPS),
        Kind("fern", 2.4, (0.4, 0.8), (0.03, 0.5), 34, 0.75),
        Kind("grass", 0.42, (0.28, 0.55), (0.024, 0.72), 36, 0.3, *TUSSOCKS),
        Kind("flowers", 1.1, (0.35, 0.55), (0.03, 0.7), 28, 0.8, *BEDS),
    ),
    "alpine": (
        Kind("conifer", 3.6, (5, 10.5), (0.015, 0.4), 45, 0.48),
        Kind("conifer", 5.5, (2.5, 7), (0.34, 0.48), 43, 0.5, *GROVES),
        Kind("snowy", 7, (2.5, 6.5), (0.48, 0.6), 42, 0.7, *GROVES),
        Kind("dead", 30, (3.5, 6), (0.02, 0.48), 40, 0.5),
        Kind("bush", 7, (0.5, 1.2), (0.015, 0.46), 42, 0.5, *GROVES),
        Kind("rock", 8, (0.4, 2), (0, 0.5), 45, 0.55, *OUTCROPS),
        Kind("snowy_rock", 14, (0.6, 2.2), (0.52, _HIGH), 40, 0.65, *OUTCROPS),
        Kind("grass", 0.42, (0.22, 0.45), (0.012, 0.47), 40, 0.35, *TUSSOCKS, "#f4eaee"),
        Kind("bluebells", 1.1, (0.3, 0.45), (0.02, 0.46), 34, 0.8, *BEDS),
    ),
    "tropical": (
        Kind("jungle", 6, (5.5, 11), (0.1, 0.66), 48, 0.55),
        Kind("palm", 5.5, (5, 9.5), (0.018, 0.13), 42, 0.55, *GROVES),
        Kind("palm", 13, (6, 12), (0.13, 0.55), 46, 0.45),
        Kind("bush", 4.2, (0.8, 2.2), (0.05, 0.85), 50, 0.45),
        Kind("rock", 12, (0.4, 1.8), (-0.01, _HIGH), 45, 0.65, *OUTCROPS),
        Kind("fern", 2.2, (0.5, 1.1), (0.045, 0.75), 46, 0.55, tint="#dcebe2"),
        Kind("grass", 0.42, (0.3, 0.6), (0.04, _HIGH), 44, 0.3, *TUSSOCKS),
        Kind("poppies", 1.4, (0.4, 0.6), (0.045, 0.7), 40, 0.85, *BEDS),
    ),
    "meadow": (
        Kind("broadleaf", 6.5, (5.5, 10.5), (0.04, 0.75), 32, 0.82),
        Kind("autumn", 17, (5, 9), (0.04, 0.8), 32, 0.7),
        Kind("birch", 8, (5, 9), (0.03, 0.6), 30, 0.85, *GROVES),
        Kind("bush", 6, (0.7, 1.6), (0.03, _HIGH), 34, 0.65),
        Kind("rock", 16, (0.3, 1.4), (0, _HIGH), 40, 0.65, *OUTCROPS),
        Kind("grass", 0.42, (0.32, 0.62), (0.022, _HIGH), 35, 0.2, *TUSSOCKS),
        Kind("flowers", 1.0, (0.4, 0.6), (0.03, _HIGH), 28, 0.7, *BEDS),
        Kind("poppies", 0.9, (0.45, 0.7), (0.05, _HIGH), 24, 0.85, 5, 24),
    ),
    "desert": (
        Kind("cactus", 10, (2, 5.5), (0.06, 0.8), 20, 0.55, *GROVES),
        Kind("palm", 6, (4.5, 8.5), (0.004, 0.05), 24, 0.65, *GROVES),
        Kind("dead", 38, (2.5, 5), (0.03, _HIGH), 24, 0.4),
        Kind("sagebrush", 4.5, (0.4, 1.1), (0.01, _HIGH), 26, 0.5, *OUTCROPS),
        Kind("sandstone", 9, (0.3, 2), (0, _HIGH), 38, 0.6, 5, 40),
        Kind("dry_grass", 0.9, (0.25, 0.55), (0.04, _HIGH), 24, 0.65, *TUSSOCKS),
        Kind("grass", 0.6, (0.3, 0.6), (0.002, 0.045), 16, 0.45, *TUSSOCKS),
    ),
    "arctic": (
        Kind("snowy", 4.4, (4.5, 10.5), (0.03, 0.36), 32, 0.68),
        Kind("snowy", 12, (2, 6), (0.03, 0.55), 32, 0.55, *GROVES),
        Kind("dead", 24, (3, 6), (0.03, 0.45), 30, 0.55),
        Kind("snowy_rock", 11, (0.4, 2), (0, _HIGH), 40, 0.6, *OUTCROPS),
        Kind("dry_grass", 1.1, (0.2, 0.45), (0.005, 0.35), 24, 0.8, *TUSSOCKS),
    ),
}


def rules(name: str, zero: float, one: float, cell: float) -> list[dict[str, Any]]:
    """The arguments of each Foliage in a set, for land with that palette's range and cell size."""
    # Fine cells make a scale model. Coarse ones are real country, where trees are taller.
    scale = cell if cell < 1 else min(math.sqrt(math.sqrt(cell)), MAX_GROWTH)
    relief = one - zero or 1.0
    return [
        {
            "shape": kind.shape,
            "spacing": kind.spacing * scale,
            "size": (kind.size[0] * scale, kind.size[1] * scale),
            "height": _in_order(*(zero + relief * end for end in kind.height)),
            "slope": (0, kind.slope),
            "clump": kind.clump,
            "clump_size": kind.clump_size * scale * max(scale, 1),
            "tint": kind.tint,
            "seed": kind.seed,
        }
        for kind in SETS[name]
    ]


def _in_order(first: float, second: float) -> Pair:
    return min(first, second), max(first, second)
