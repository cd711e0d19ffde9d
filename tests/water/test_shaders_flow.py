"""On a GPU, `flow` runs in fragment shaders, and gives what NumPy gives."""

import numpy as np
import pytest

import pygame_terrain as pt
from pygame_terrain.water import pipes
from waters import surface, valley, volume


@pytest.mark.parametrize("cell_size", [1, (30, 20)])
def test_a_flood_runs_as_it_does_on_a_level(on_hardware, monkeypatch, cell_size):
    land = valley() if cell_size == 1 else pt.Heightmap(valley().heights * 20, cell_size=cell_size)
    terrain, level = on_hardware(land, water_level=0), pt.Level(land, look=pt.Look(water_level=0))
    (width, depth), cell = land.extent, min(land.cell_size)
    for each in level, terrain:
        for x, z in (0, 0), (width / 2, depth / 2), (width, depth):  # two run over the border
            each.pour(3 * cell, pt.Brush(x, z, 12 * cell))
        each.flow(0.3, rain=0.01 * cell)
        each.flow(0.4)
        monkeypatch.setattr(pipes, "run", None)  # so the Terrain cannot be using NumPy's
    ours, theirs = (np.fmax(surface(each), land.heights) / cell for each in (terrain, level))
    assert np.abs(ours - theirs).max() < 1.1 * pipes.FILM  # a film may count as wet in just one
    assert np.abs(ours - theirs).mean() < 1e-5


def test_a_bowl_keeps_its_water_and_levels_it(on_hardware):
    z, x = np.indices((25, 33))
    terrain = on_hardware(pt.Heightmap(np.hypot(x - 16, z - 12)))
    terrain.pour(4, pt.Brush(14, 11, 4))
    poured = volume(terrain)
    terrain.flow(20)
    assert volume(terrain) == pytest.approx(poured, rel=0.002)
    assert np.nanstd(surface(terrain)) < 0.01
