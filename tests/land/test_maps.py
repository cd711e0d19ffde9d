"""Maps of parts of the land, against the map of all of it."""

import numpy as np
import pygame
import pytest

import pygame_terrain as pt

LAND = pt.generate(
    (129, 100), pt.Noise(), pt.Gaussian(), pt.Normalize(-5, 30), cell_size=(2, 0.7), origin=(-50, 7)
)


def pixels(land, **options):
    return pygame.surfarray.array3d(pt.shaded_map(land, **options)).swapaxes(0, 1).astype(int)


def test_an_area_is_a_cut_from_the_whole_map():
    whole = pixels(LAND, water_level=0)
    assert np.array_equal(pixels(LAND, water_level=0, area=(-30, 14, 100, 21)), whole[10:40, 10:60])
    beyond = pixels(LAND, water_level=0, area=pygame.Rect(-60, 0, 300, 84))
    assert np.array_equal(beyond[10:110, 5:134], whole)
    assert beyond.sum() == whole.sum()
    assert not pixels(LAND, area=(900, 900, 9, 9)).any()


@pytest.mark.parametrize("size", [(1, 1), (60, 45), (300, 77)])
def test_a_size_is_the_same_picture_scaled(size):
    scaled = pygame.transform.smoothscale(pt.shaded_map(LAND), size)
    found = pixels(LAND, size=size)
    assert found.shape == (*size[::-1], 3)
    if size != (1, 1):
        assert np.abs(found - pygame.surfarray.array3d(scaled).swapaxes(0, 1)).mean() < 6


def test_maps_of_a_world_join_and_can_be_of_any_scale():
    world = pt.World(pt.Noise(), seed=2, span=64)
    whole = pixels(world, area=(-40, 1e9, 80, 30), water_level=0)
    halves = [pixels(world, area=(west, 1e9, 40, 30), water_level=0) for west in (-40, 0)]
    assert np.array_equal(np.hstack(halves), whole)
    assert whole.std(axis=(0, 1)).min() > 5
    near = pixels(world, area=(0, 0, 128, 128)).reshape(32, 4, 32, 4, 3).mean(axis=(1, 3))
    far = pixels(world, area=(0, 0, 128, 128), size=32)
    assert np.corrcoef(near.mean(axis=2).ravel(), far.mean(axis=2).ravel())[0, 1] > 0.7
    assert pixels(world, area=(-1e12, 0, 2e12, 1e12), size=(8, 4)).shape == (4, 8, 3)
    with pytest.raises(ValueError, match="area="):
        pt.shaded_map(world)


def test_a_terrains_map_follows_its_look_unless_told_otherwise(on_gpu):
    terrain = on_gpu(LAND, palette="desert", water_level=3)
    assert np.array_equal(pixels(terrain), pixels(LAND, palette="desert", water_level=3))
    given = {"palette": "temperate", "water_level": 9}
    assert np.array_equal(pixels(terrain, **given), pixels(LAND, **given))
    terrain.look.water_level, terrain.look.water_color = 99, "red"
    assert (pixels(terrain).argmax(axis=2) == 0).all()


def test_a_terrains_map_shows_its_picture_and_paint_under_the_same_light(on_gpu):
    picture = pygame.Surface((2, 2), pygame.SRCALPHA)
    picture.set_at((1, 0), "blue")
    terrain = on_gpu(LAND, picture=picture)
    terrain.paint("red", pt.Brush(14, 56, 12, hardness=1))
    found, bare = pixels(terrain), pixels(LAND)
    red, blue = (pixels(LAND, palette=[pt.Material(color)]) for color in ("red", "blue"))
    assert np.abs(found - blue)[:49, 65:].max() <= 1
    assert np.abs(found - red)[62:78, 29:36].max() <= 1
    z, x = np.nonzero((found != bare).any(axis=2)[:, :64])
    assert (x.min(), x.max(), z.min(), z.max()) == (26, 38, 52, 87)


def test_a_texture_shows_as_its_mean_colour():
    texture = pygame.Surface((2, 1))
    texture.set_at((0, 0), (200, 100, 0))
    plain, textured = pt.Material((100, 50, 0)), pt.Material(texture=texture)
    assert np.array_equal(pixels(LAND, palette=[textured]), pixels(LAND, palette=[plain]))


@pytest.mark.parametrize(
    "options", [{"area": (0, 0, 0, 5)}, {"area": (0, 0, 1e9, 5)}, {"area": (1, 2)}, {"size": 0}]
)
def test_bad_views(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        pt.shaded_map(LAND, **options)
