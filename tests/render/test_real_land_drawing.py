"""The first frames over land whose far view is slow to make."""

import numpy as np
import pytest

import pygame_terrain as pt
from pygame_terrain.render.streaming import streamer
from pygame_terrain.steps.mosaic import sheets
from seeing import seen
from support import until
from survey_files import hills, srtm

CELLS, ACROSS = 24, 10


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr("pygame_terrain.steps.mosaic.step.SURVEYED", CELLS)  # in proportion
    srtm(tmp_path, hills(*[ACROSS * CELLS + 1] * 2), cells=CELLS, packing=(".zip",))
    return tmp_path


def over_the_middle(folder):
    tiles = pt.Tiles(folder)
    cell, (x, z) = max(tiles.cell_size), np.divide(tiles.area[2:], 2)
    world = pt.World(tiles, pt.Relief(0.3), cell_size=cell / 8, span=128)
    return world, pt.Camera((x, 30 * cell, z), (x, 0, z - 100 * cell))


def test_the_first_frame_unpacks_only_the_tiles_nearby(folder, on_gpu, monkeypatch):
    world, camera = over_the_middle(folder)
    opened, read = set(), sheets.Sheet.read
    monkeypatch.setattr(streamer.Streamer, "_next_window", lambda *arguments: None)
    monkeypatch.setattr(sheets.Sheet, "read", lambda s, part: opened.add(s) or read(s, part))
    seen(on_gpu(world), camera)
    assert 4 <= len(opened) <= 25


def test_the_horizon_recedes_to_where_waiting_puts_it(folder, on_either):
    world, camera = over_the_middle(folder)
    terrain = on_either(world)
    terrain.wait(camera)
    expected = seen(terrain, camera)
    terrain = on_either(pt.World(pt.Noise(), span=16))
    seen(terrain, camera)
    terrain.world = world
    assert np.abs(seen(terrain, camera) - expected).mean() > 1
    until(lambda: np.abs(seen(terrain, camera) - expected).mean() < 0.2, "the whole horizon")
