"""The generators that the demo's keys go through."""

from collections.abc import Callable, Iterable
from dataclasses import replace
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


def recipe(generator: str, profile: str) -> pt.Recipe:
    steps = [*GENERATORS[generator](profile), pt.Relief(0.18, submerged=0.25)]
    return pt.Recipe(steps=steps, water_level=0)


def has_rivers(recipe: pt.Recipe) -> bool:
    return any(isinstance(step, pt.Rivers) for step in recipe.steps)


def with_rivers(recipe: pt.Recipe, wanted: bool) -> pt.Recipe:
    steps = [step for step in recipe.steps if not isinstance(step, pt.Rivers)]
    return replace(recipe, steps=steps + [pt.Rivers(sea_level=recipe.water_level)] * wanted)


def can_be_endless(recipe: pt.Recipe) -> bool:
    try:
        recipe.world()
    except ValueError:
        return False
    return True


def after(current: object, choices: Iterable[T]) -> T:
    """The choice after `current`, wrapping round; the first if `current` is not among them."""
    listed = list(choices)
    return next((b for a, b in pairwise(listed) if a == current), listed[0])
