"""Paint on the screen."""

import numpy as np
import pygame
import pytest

import pygame_terrain as pt
from seeing import BARE, from_above, looking_down, seen
from support import flat, hills

BLUE = [pt.Material("blue", mottle=0)]


def is_red(picture):
    return picture[..., 0] > picture[..., 2]


@pytest.mark.parametrize("quality", ["low", "high"])
@pytest.mark.parametrize("half_width", [12, 60, 400])
@pytest.mark.slow
def test_a_disc_shows_where_it_was_painted_at_any_scale(on_either, quality, half_width):
    terrain = on_either(flat(1025, 1025), quality, **BARE, palette=BLUE)
    camera, radius = looking_down((500, 510), half_width), 0.6 * half_width
    bare = seen(terrain, camera, (100, 100))
    terrain.paint("red", pt.Brush(500, 510, radius, hardness=1))
    red, pixels_out = (
        is_red(seen(terrain, camera, (100, 100))),
        np.hypot(*np.indices((100, 100)) - 49.5),
    )
    assert red[pixels_out < 28.5].all()
    assert not red[pixels_out > 31.5].any()
    terrain.undo()
    assert np.abs(seen(terrain, camera, (100, 100)) - bare).max() <= 1


@pytest.mark.parametrize("quality", ["low", "medium"])
def test_a_hard_edge_is_crisp_close_up_and_a_soft_one_stays_soft(on_gpu, quality):
    def cells_of_blend(hardness):
        terrain = on_gpu(flat(65, 65), quality, **BARE, palette=BLUE)
        terrain.paint(pt.Material("red", mottle=0), pt.Brush(32, 32, 6.1, hardness=hardness))
        red = seen(terrain, looking_down((36, 32), 4, 0.1), (400, 10))[5, :, 0]
        return ((red > 0.25 * red.max()) & (red < 0.9 * red.max())).sum() / 50

    assert cells_of_blend(1) < 0.2
    assert cells_of_blend(0) > 1.5


@pytest.mark.parametrize("strength", [0.4, 0.8, 1])
@pytest.mark.parametrize("over_paint", [False, True])
def test_close_up_a_hard_disc_has_no_blotches_and_no_rim(on_gpu, strength, over_paint):
    terrain = on_gpu(flat(65, 65), **BARE, palette=BLUE)
    if over_paint:
        terrain.paint(BLUE[0], pt.Brush(32, 32, 9, hardness=1))
    terrain.paint(pt.Material("red", mottle=0), pt.Brush(32.1, 32.2, 1.5, strength, hardness=1))
    picture = seen(terrain, looking_down((32.1, 32.2), 2), (200, 200))
    light = (picture[..., :3] / 255) ** 2
    cells_out = np.hypot(*np.indices((200, 200)) - 99.5) / 50
    middle = light[100, 100]
    assert np.abs(light[cells_out < 1.25] - middle).max() < 0.03
    assert light[..., 0].max() < middle[0] + 0.02


def test_paint_is_lit_and_mottled_as_the_same_material_in_a_palette_is(on_gpu):
    checks = pygame.Surface((8, 8))
    checks.fill("orange", (0, 0, 4, 4))
    for material in pt.Material("tan", mottle=0.6, strata=0.5), pt.Material(texture=checks):
        expected = from_above(on_gpu(land := hills(65), "medium", **BARE, palette=[material]), 3)
        terrain = on_gpu(land, "medium", **BARE)
        terrain.paint(material, pt.Brush(32, 32, 99, hardness=1))
        assert np.abs(from_above(terrain, 3) - expected)[4:-4, 4:-4].mean() < 1


def test_more_pages_than_fit_still_show_and_other_land_has_none(on_gpu, monkeypatch):
    terrain = on_gpu(flat(1025, 65), **BARE, palette=BLUE)
    near = terrain._scene._renderer._now.layers._near
    monkeypatch.setattr(near, "_format", near._format._replace(capacity=3))
    for x in range(16, 1024, 32):
        terrain.paint("red", pt.Brush(x, 30, 9, hardness=1))
        assert is_red(seen(terrain, looking_down((16, 30), 4), (8, 8))).all()
    assert is_red(from_above(terrain)[30, 16:1024:32]).all()
    assert not is_red(from_above(terrain)[30, 32:1024:32]).any()
    terrain.heightmap = flat(1025, 65)
    assert not is_red(from_above(terrain)).any()


def test_paint_stays_put_far_out_in_a_world(on_gpu):
    terrain, x = on_gpu(pt.World(span=16), **BARE, palette=BLUE), 1e9 + 7
    terrain.paint("red", pt.Brush(x, -x, 5, hardness=1))
    for visit in (x, -x), (x + 5000, -x), (x, -x):
        terrain.wait(camera := looking_down(visit, 10))
        red = is_red(seen(terrain, camera, (40, 40)))
        assert red.sum() == pytest.approx(np.pi * 100 * (visit[0] == x), abs=25)
        assert red[20, 20] == (visit[0] == x)
