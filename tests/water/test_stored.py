"""Every later release must make the same rivers from these seeds, and open these files."""

import numpy as np
import pytest

import pygame_terrain as pt
from support import ROOT
from waters import places, surface

STORED = ROOT / "tests" / "stored"
WORLD = pt.World(
    pt.Noise(frequency=2, octaves=4), pt.Relief(0.12, submerged=0.2), pt.Rivers(), seed=3, span=256
)
LANDS = {
    "map": lambda: pt.Recipe.preset("rivers").generate(size=97, seed=7),
    "world": lambda: WORLD.region((0, 0), 97),
}


@pytest.mark.parametrize("name", LANDS)
def test_a_seed_makes_the_rivers_that_were_stored(name):
    stored, made = pt.Heightmap.load(STORED / f"water-2-{name}.npz"), LANDS[name]()
    assert stored.get_flow(*places(stored)).any(axis=-1).sum() > 100
    assert (np.isnan(surface(made)) != np.isnan(surface(stored))).sum() <= 3
    assert np.nanmax(np.abs(surface(made) - surface(stored))) < 0.01
    assert (np.abs(made.heights - stored.heights) > 0.01).sum() <= 20


def test_a_stored_level_opens_with_the_lake_in_its_world():
    level = pt.Level.load(STORED / "water-2-level.npz")
    assert level.world.steps == (pt.Raise(20),)
    assert level.get_water_level(9, 9) == 17
