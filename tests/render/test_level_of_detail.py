"""Choosing patches, with no GL."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pygame_terrain as pt
from pygame_terrain.render import level_of_detail
from pygame_terrain.render.level_of_detail import Quadtree, Slack
from pygame_terrain.render.selector import Selector
from pygame_terrain.render.view import View
from support import flat, hills

LAND, SIZE = hills((601, 333), cell_size=(1, 1.5)), (320, 180)
_points = st.tuples(st.integers(-200, 800), st.integers(0, 300), st.integers(-200, 700))


def select(land, camera, size=SIZE, quads=8):
    view = View(camera, size)
    rule = level_of_detail.coarseness(land.cell_size, view, 8)
    return level_of_detail.select(Quadtree.of_map(land._land, quads, -10), view, rule, Slack())[0]


def levels_of_visible_cells(land, camera, patches, quads):
    """Checks that each is in just one patch. Those out of sight are at level -1."""
    covered, levels = np.zeros((2, 332, 600), int)
    for x, z, level, _ in patches:
        cells = np.s_[z : z + (quads << level), x : x + (quads << level)]
        covered[cells] += 1
        levels[cells] = level
    z, x = np.indices(covered.shape)
    points = np.dstack([x, land.heights[:-1, :-1], 1.5 * z, np.ones_like(x)])
    view, projection = camera.matrices(SIZE)
    clip = points @ np.array(projection * view).T
    visible = (np.abs(clip[..., :2]) < 0.999 * clip[..., 3:]).all(axis=2)
    assert covered.max() <= 1
    assert covered[visible].all()
    return np.where(visible, levels, -1), np.linalg.norm(points[..., :3] - camera.position, axis=2)


@given(_points, _points, st.sampled_from([8, 16]))
@pytest.mark.slow
def test_every_visible_cell_is_in_one_patch_and_near_ones_are_at_full_detail(eye, target, quads):
    camera = pt.Camera(eye, np.add(target, 0.5))
    patches = select(LAND, camera, quads=quads)
    levels, distances = levels_of_visible_cells(LAND, camera, patches, quads)
    assert (levels[distances < 32] <= 0).all()


@pytest.mark.parametrize("fov", [12, 60])
@pytest.mark.slow
def test_a_kept_selection_stays_whole_and_fine_enough_as_camera_and_land_move(fov, monkeypatch):
    selector, land, made = Selector(), LAND, []
    fresh = level_of_detail.select
    monkeypatch.setattr(level_of_detail, "select", lambda *a: made.append(1) or fresh(*a))
    for frame in range(60):
        eye, turn = np.array([100 + 2 * frame, 110, 250]), frame * 0.09
        land = land.apply(pt.Raise(3), brush=pt.Brush(300, 300, 60))
        camera = pt.Camera(eye, eye + np.array([np.cos(turn), -0.3, np.sin(turn)]), fov=fov)
        view = View(camera, SIZE)
        rule = level_of_detail.coarseness(land.cell_size, view, 8)
        patches = selector.choose(Quadtree.of_map(land._land, 16, -10), view, rule).patches
        levels, distances = levels_of_visible_cells(land, camera, patches, 16)
        assert (2.0**levels <= np.maximum(distances * rule.slope, 1)).all()
    assert len(made) < 20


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
