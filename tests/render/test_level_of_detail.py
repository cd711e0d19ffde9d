"""Choosing patches, with no GL."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import pygame_terrain as pt
from pygame_terrain.land.grid import TILE
from pygame_terrain.render import level_of_detail
from pygame_terrain.render.view import View
from support import flat, hills

LAND, SIZE = hills((601, 333), cell_size=(1, 1.5)), (320, 180)
_points = st.tuples(st.integers(-200, 800), st.integers(0, 300), st.integers(-200, 700))


def select(land, camera, size=SIZE):
    view = View(camera, size)
    return level_of_detail.select(
        land._grid, view, level_of_detail.coarseness(land._grid, view, 8), -10
    )[0]


@given(_points, _points)
def test_every_visible_cell_is_in_one_patch_and_near_ones_are_at_full_detail(eye, target):
    camera = pt.Camera(eye, np.add(target, 0.5))
    covered, levels = np.zeros((2, 332, 600), int)
    for x, z, level, _ in select(LAND, camera):
        cells = np.s_[z : z + (TILE << level), x : x + (TILE << level)]
        covered[cells] += 1
        levels[cells] = level
    z, x = np.indices(covered.shape)
    points = np.dstack([x, LAND.heights[:-1, :-1], 1.5 * z, np.ones_like(x)])
    view, projection = camera.matrices(SIZE)
    clip = points @ np.array(projection * view).T
    assert covered.max() <= 1
    assert covered[(np.abs(clip[..., :2]) < 0.999 * clip[..., 3:]).all(axis=2)].all()
    assert not levels[np.linalg.norm(points[..., :3] - eye, axis=2) < 32].any()


def test_what_is_out_of_sight_is_culled():
    assert len(select(LAND, pt.Camera((300, 200, -50), (300, 300, -99)))) == 0
    assert select(LAND, pt.Camera((300, 120, 250), (600, 0, 250)))[:, 0].min() > 200


def test_sixteen_times_the_samples_cost_few_more_patches():
    camera = pt.Camera((512, 40, 1000), (512, 0, 512))
    small, large = (
        len(select(flat(n + 1, n + 1, cell_size=1024 / n), camera, (1280, 720)))
        for n in (1024, 4096)
    )
    assert large < 1.5 * small
