"""Haze, sky and water, from cameras of every kind."""

import numpy as np
import pygame
import pytest
from pyglm import glm

import pygame_terrain as pt
from seeing import BARE, from_above, looking_down, seen
from support import SURFACE_KINDS, blitted, flat, hills, surface_of

GREY = [pt.Material("#999", mottle=0)]


def is_blue(picture):
    return picture[..., 2] > picture[..., 0] + 10


@pytest.mark.parametrize("quality", ["low", "medium"])
@pytest.mark.parametrize("direction", [(1, 0.8, 1), (0.001, 1, 0), (0, 0, 1)])
def test_an_orthographic_picture_is_the_same_from_any_way_back(on_gpu, quality, direction):
    terrain, target = on_gpu(hills(129), quality, water_level=4), glm.vec3(64, 10, 64)
    near, far = (
        seen(
            terrain,
            pt.Camera.from_matrices(
                glm.lookAt(target + back * glm.normalize(direction), target, (0, 1, 0)),
                glm.ortho(-40, 40, -22, 22, back - 150, back + 150),
            ),
        )
        for back in (200, 4000)
    )
    assert np.abs(near - far).mean() < 0.3


@pytest.mark.parametrize("near", [None, 1.0])
@pytest.mark.parametrize("height", [0.02, 1e-4, 0])
def test_the_near_plane_does_not_cut_the_sea(on_gpu, near, height):
    terrain = on_gpu(flat(257, 257, -8), water_level=0, palette=[pt.Material("tan")])
    camera = pt.Camera((128, height, 200), (128, height, 0), near=near)
    assert is_blue(seen(terrain, camera)[48:]).mean() > 0.97


@pytest.mark.parametrize("quality", ["low", "medium"])
@pytest.mark.parametrize("land", [hills(65), pt.World(pt.Noise(), span=64)], ids=["map", "world"])
@pytest.mark.slow
def test_thick_fog_is_one_colour_wherever_you_look(on_either, land, quality):
    terrain = on_either(land, quality, haze=1000, water_level=3, sun_azimuth=0, clouds=0.7)
    for eye in (32, land.get_height(32, 60) + 14, 60), (32, 14, 300):
        for rise in -0.3, 0.5, 9:  # the water, the sun, and overhead
            picture = seen(terrain, pt.Camera(eye, np.add(eye, (0, rise, -1))), (64, 48))
            assert np.ptp(picture, axis=(0, 1)).max() <= 3


def test_the_sky_and_its_image_in_water_fade_as_the_haze_thickens(on_gpu):
    terrain = on_gpu(flat(2, 2, -900, cell_size=9000), water_level=0, sun_azimuth=0)
    skies, glints = [], []
    for terrain.look.haze in 0, 1, 3, 10, 30, 100:
        sky, sea = (seen(terrain, pt.Camera((9, 1, 9), (9, 1 + y, 8), fov=40)) for y in (0.5, -0.5))
        skies.append(sky[..., 0].std())
        glints.append(np.ptp(sea[..., 0], axis=1).max())
    assert skies[0] == skies[1]
    assert (np.diff(skies[1:]) < 0).all()
    assert skies[-1] < 0.05 * skies[0]
    assert glints[-1] < 0.3 * glints[0]


def test_without_a_sky_water_ends_at_the_border(on_gpu):
    terrain = on_gpu(flat(41, 41, -5), sky=False, walls=False, water_level=0)
    drawn = seen(terrain, looking_down((20, 20), 40), (80, 80))[..., 3] > 0
    assert drawn[20:60, 20:60].all()
    assert drawn.sum() == 40 * 40


@pytest.mark.parametrize("fov", [120, 170, 179])
@pytest.mark.parametrize("water_level", [0, None])
def test_a_wide_view_has_no_black_pixels(on_gpu, fov, water_level):
    terrain = on_gpu(land := pt.Recipe.preset("island").generate(size=65), water_level=water_level)
    camera = pt.FlyCamera.over(land)
    camera.fov = fov
    for _ in range(3):
        assert seen(terrain, camera, (480, 270))[..., :3].max(axis=2).min() > 5
        camera.target += (3, 9, 0)


@pytest.mark.parametrize(("quality", "mirrors"), [("low", False), ("medium", True), ("high", True)])
def test_water_mirrors_a_hill_where_its_image_is(on_gpu, quality, mirrors):
    z, x = np.indices((129, 129))
    cone = np.maximum(30 - 2 * np.hypot(x - 64, z - 30), -20)
    terrain = on_gpu(pt.Heightmap(cone), quality, water_level=0, palette=[pt.Material("red")])
    camera, size = pt.Camera((64, 10, 125), (64, 0, 30)), (320, 180)
    picture = seen(terrain, camera, size)
    image, beside, below = (
        picture[int(row) - 2 : int(row) + 3, int(column) - 2 : int(column) + 3, 0].mean()
        for column, row in (
            camera.project(p, size) for p in [(64, -12, 30), (30, -12, 30), (64, -42, 30)]
        )
    )
    assert (image > max(beside, below) + 20) == mirrors


@pytest.mark.parametrize("quality", ["low", "high"])
@pytest.mark.parametrize("side", [513, 2049, 4097])
def test_a_shadow_starts_at_the_foot_of_a_block_and_spares_its_lit_side(on_gpu, quality, side):
    for start in 200, 201, 203:
        heights = np.zeros((65, side))
        heights[16:48, start : start + 32] = 10
        look = {"sun_azimuth": 270, "sun_elevation": 30, "ambient": 0, "palette": GREY}
        terrain = on_gpu(pt.Heightmap(heights), quality, **BARE, **look)
        light = seen(terrain, looking_down((start + 15.5, 32), 64, 4), (128, 8))[4, :, 1] ** 2.0
        light /= light[2]
        assert light[81:90].max() < 0.2
        assert light[30:46].min() > 0.6
        assert light[108:].min() > 0.7


def test_the_palette_shows_through_a_picture_as_through_a_blit(on_gpu):
    terrain = on_gpu(flat(13, 10), **BARE, palette=[pt.Material("blue", mottle=0)])
    bare = from_above(terrain)
    terrain.look.picture = pygame.Surface((4, 4), pygame.SRCALPHA)
    assert (from_above(terrain) == bare).all()
    for kind in list(SURFACE_KINDS)[::5]:
        terrain.look.picture = surface = surface_of(kind)
        picture = from_above(terrain)[1:-1, 1:-1]
        on_black, on_white = (blitted(surface, (c,) * 3)[1:-1, 1:-1] for c in (0, 255))
        clear, opaque = (on_white - on_black == 255).all(axis=2), (on_white == on_black).all(axis=2)
        assert (np.abs(picture - bare[1:-1, 1:-1])[clear] <= 2).all(), kind
        terrain.look.picture = pygame.surfarray.make_surface(
            blitted(surface, "black").swapaxes(0, 1)
        )
        assert (np.abs(picture - from_above(terrain)[1:-1, 1:-1])[opaque] <= 3).all(), kind


def test_the_palette_shows_through_a_materials_texture(on_gpu):
    clear = pt.Material(texture=pygame.Surface((4, 4), pygame.SRCALPHA), mottle=0)
    bare = from_above(on_gpu(flat(9, 9), **BARE, palette=GREY))
    assert np.abs(from_above(on_gpu(flat(9, 9), **BARE, palette=[*GREY, clear])) - bare).max() < 12
