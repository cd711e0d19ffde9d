"""The generators and filters that the demo's keys go through."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

import pygame_terrain as pt

T = TypeVar("T")
PROFILES = "step", "sine", "cosine"
GENERATORS: dict[str, Callable[[Any], list[pt.Step]]] = {
    "fault + circles": lambda profile: [
        pt.Circles(2000),
        pt.Normalize(0, 128),
        pt.Fault(1000, 0.32 if profile == "step" else 0.8, profile),
    ],
    "fault": lambda profile: [pt.Fault(profile=profile)],
    "circles": lambda profile: [pt.Circles()],
    "midpoint": lambda profile: [pt.MidpointDisplacement()],
    "particles": lambda profile: [pt.ParticleDeposition()],
    "noise": lambda profile: [pt.Noise(warp=0.3)],
    "ridged noise": lambda profile: [pt.Noise(ridged=True, warp=0.3)],
}
FAULTED = "fault + circles", "fault"  # the generators that have a profile
FILTERS: dict[str, Callable[..., pt.Step]] = {
    "Box": pt.Box,
    "Gaussian": pt.Gaussian,
    "NeighborAverage": pt.NeighborAverage,
    "Matrix": partial(pt.Matrix, [[0, 1, 0], [1, 2, 1], [0, 1, 0]]),
    "SmartBlur": pt.SmartBlur,
    "Band": pt.Band,
}
PASSES = 0, 1, 2, 4, 8, 16, 32, 64, 128, 256


def steps(generator: str, profile: str) -> list[pt.Step]:
    return [*GENERATORS[generator](profile), pt.Relief(0.18, submerged=0.25)]


def smoothing(name: str, passes: int, land: pt.Heightmap) -> pt.Step:
    """SmartBlur keeps what is steeper than about 45 degrees, whatever the land's units."""
    extra = {"threshold": 2 * max(land.cell_size)} if name == "SmartBlur" else {}
    return FILTERS[name](passes=passes, **extra)


def after(current: object, choices: Iterable[T]) -> T:
    """The next of the choices, round and round; the first if `current` is not among them."""
    listed = list(choices)
    return next((b for a, b in pairwise(listed) if a == current), listed[0])
