"""Ground seen from close by."""

import numpy as np
import pygame
import pytest
from scipy import ndimage

import pygame_terrain as pt
from pygame_terrain.render import grain
from support import pixels

SIZE = 96, 96
ROCK = [pt.Material("grey60", mottle=0.5, strata=0.01)]


def detail(terrain, eye, target):
    """The picture's brightness, less all but its finest variation."""
    camera = pt.Camera(eye, target)
    terrain.wait(camera)
    grey = pixels(terrain.render(camera, SIZE))[..., 1].astype(float)
    return grey - ndimage.gaussian_filter(grey, 2)


def level(cell):
    return pt.Heightmap(np.zeros((17, 17)), cell_size=cell)


@pytest.mark.parametrize("quality", ["low", "medium"])
def test_grain_is_the_same_on_any_size_of_cell(on_gpu, quality):
    fine, wide = (
        detail(on_gpu(level(cell), quality, palette=ROCK), (8, 1.5, 8.01), (8, 0, 8))
        for cell in (1, 90)
    )
    assert min(fine.std(), wide.std()) > 2
    assert np.corrcoef(fine.ravel(), wide.ravel())[0, 1] > 0.8


def test_a_cliff_has_as_much_detail_from_top_to_bottom_as_level_ground(on_gpu):
    cliff = pt.Heightmap(np.tile(np.arange(17.0)[::-1, None] * 20, 17))
    on_cliff = detail(on_gpu(cliff, "medium", palette=ROCK), (8, 160, 10), (8, 160, 8))
    on_level = detail(on_gpu(level(1), "medium", palette=ROCK), (8, 2, 8.01), (8, 0, 8))
    ratios = [
        np.diff(each, axis=0).std() / np.diff(each, axis=1).std() for each in (on_cliff, on_level)
    ]
    assert 0.5 < ratios[0] / ratios[1] < 2


def test_grain_is_as_sharp_far_from_a_worlds_origin(on_gpu):
    terrain = on_gpu(pt.World(pt.Raise(0), span=16), "medium", palette=ROCK)
    here, there = (detail(terrain, (x, 1, 0.01), (x, 0, 0)) for x in (0, 176 * 10**6))
    assert np.corrcoef(here.ravel(), there.ravel())[0, 1] > 0.95


def test_a_material_with_no_mottle_stays_plain(on_gpu):
    terrain = on_gpu(level(1), "medium", palette=[pt.Material("grey60", mottle=0)])
    assert detail(terrain, (8, 1.5, 8.01), (8, 0, 8)).std() < 0.5


def test_each_material_of_a_palette_has_the_grain_that_it_stands_for():
    def kinds(palette):
        return " ".join(("none", *grain.KINDS)[grain.kind(material)] for material in palette)

    assert kinds(pt.PALETTES["alpine"]) == "turf turf soil soil rock snow"
    assert kinds(pt.PALETTES["desert"]) == "sand turf rock rock"
    assert kinds(pt.PALETTES["arctic"]) == "snow soil snow rock"
    assert kinds([pt.Material(texture=pygame.Surface((2, 2)))]) == "none"
