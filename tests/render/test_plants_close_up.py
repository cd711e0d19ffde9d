"""Plants as a walker sees them: rooted on any slope, and solid until the eye is in a crown."""

import numpy as np
import pygame
import pytest
from scipy import ndimage

import pygame_terrain as pt
from seeing import BARE, lone_plant, seen

SLOPE = np.tan(np.radians(35))
GROUNDS = {"slope": lambda x: SLOPE * x, "ridge": lambda x: -SLOPE * np.abs(x)}
SOIL = [pt.Material("blue", mottle=0)]


def stakes(*columns):
    picture = pygame.Surface((40, 24), pygame.SRCALPHA)
    for column in columns:
        picture.fill("red", (column, 0, 6, 24))
    return picture


@pytest.fixture(params=[("on_gpu", "low"), ("on_hardware", "medium")], ids="-".join)
def plant(request):
    """Shows one plant, on ground whose height is a function of x, counted from the plant."""
    fixture, quality = request.param

    def put(shape, size, ground=np.zeros_like, **look):
        foliage, land, place = lone_plant(shape, size, cell_size=size / 4)
        heights = np.tile(ground(np.arange(-16, 17) * size / 4), (33, 1))
        land = pt.Heightmap(heights, cell_size=land.cell_size, origin=land.origin)
        look = BARE | {"foliage": [foliage], "shadows": False, "palette": SOIL} | look
        return request.getfixturevalue(fixture)(land, quality, **look), place

    return put


def in_profile(terrain, place, height, pixels):
    """Which pixels are drawn, looking along the contours at a square `height` high."""
    x, z = place
    camera = pt.OrbitCamera((x, 0, z), distance=height * 3**0.5 / 2, pitch=0, orthographic=True)
    return seen(terrain, camera, (pixels, pixels))[..., 3] > 0


def just_above(land):
    """The rows and columns of the pixels along the land's skyline."""
    return land.argmax(axis=0) - 1, np.arange(land.shape[1])


@pytest.mark.parametrize("shape", ["grass", "flowers", pt.Model.preset("dry_grass")], ids=str)
@pytest.mark.slow
def test_every_blade_is_rooted(plant, shape):
    def rooted(ground):
        """How many blades meet the land."""
        terrain, place = plant(shape, 0.5, ground)
        drawn = in_profile(terrain, place, 1.4, 300)
        terrain.look.foliage = None
        return ndimage.label(drawn[just_above(in_profile(terrain, place, 1.4, 300))])[1]

    level = rooted(np.zeros_like)
    assert level >= 4
    for ground in GROUNDS.values():
        assert rooted(ground) == pytest.approx(level, rel=0.25)


@pytest.mark.parametrize("pixels", [400, 96], ids=["near", "far"])
@pytest.mark.parametrize(
    "shape",
    ["broadleaf", pt.Model.preset("rock"), pt.Model.cylinder(), stakes(17), stakes(0, 34)],
    ids=["tree", "rock", "drum", "narrow sprite", "wide sprite"],
)
@pytest.mark.slow
def test_no_light_shows_under_a_plant_on_a_slope(plant, shape, pixels):
    def footing(ground):
        """In which columns the plant meets the land."""
        terrain, place = plant(shape, 4, ground)
        drawn = in_profile(terrain, place, 16, pixels)
        terrain.look.foliage = None
        return drawn[just_above(in_profile(terrain, place, 16, pixels))]

    level = footing(np.zeros_like)
    for slope in SLOPE, -2 * SLOPE:
        # Downhill from the middle, the foot meets the land as far out as it does on the level.
        downhill = np.sign(slope) * (np.arange(pixels) - pixels / 2) < 0
        met = footing(lambda x, slope=slope: slope * x) & downhill
        assert met.sum() >= 0.85 * (level & downhill).sum() - 1
    assert level.any()


def test_a_rock_does_not_overhang_a_ridge(plant):
    terrain, place = plant("rock", 2, GROUNDS["ridge"])
    drawn = in_profile(terrain, place, 8, 200)
    under_something = np.maximum.accumulate(drawn, axis=0) & ~drawn
    assert under_something.sum() < 400


def test_far_grass_follows_the_slope(on_hardware):
    grass, land, place = lone_plant("grass", 0.5, cell_size=0.125)
    heights = np.tile(SLOPE * np.arange(-16, 17) * 0.125, (33, 1))
    land = pt.Heightmap(heights, cell_size=0.125, origin=land.origin)
    drawn = in_profile(on_hardware(land, "high", **BARE, foliage=[grass]), place, 1.4, 80)
    rows, columns = (drawn & ~in_profile(on_hardware(land, **BARE), place, 1.4, 80)).nonzero()
    above_ground = (40 - rows) - SLOPE * (columns - 40)
    left, right = above_ground[columns < 34].mean(), above_ground[columns > 46].mean()
    assert left == pytest.approx(right, abs=4)


@pytest.mark.parametrize(
    ("name", "size"), [("broadleaf", 5.5), ("birch", 2.5), ("conifer", 4), ("dead", 3)]
)
def test_a_trunk_stays_solid_as_you_walk_up_to_it(plant, name, size):
    terrain, (x, z) = plant(name, size)
    spot = (x, 0.03 * size, z)
    for away in 5, 3, 1.5, 0.6:
        camera = pt.Camera((x, 1.7, z + away), spot, fov=0.4 * size / np.hypot(away, 1.7))
        red, _, blue, _ = seen(terrain, camera, (8, 8)).T
        assert (blue < red + 40).all(), away


@pytest.mark.parametrize(("name", "size"), [("broadleaf", 5.5), ("conifer", 5), ("bush", 1.7)])
def test_a_crown_is_solid_from_just_outside(plant, name, size):
    terrain, (x, z) = plant(name, size, sky=False)
    camera = pt.Camera((x, 1.7, z + (3 if size > 2 else 1.5)), (x, 0.55 * size, z), fov=15)
    red, _, blue, alpha = seen(terrain, camera, (96, 96)).T
    assert ((alpha == 255) & (blue < red + 40)).mean() > 0.85


@pytest.mark.parametrize(("name", "height"), [("broadleaf", 6), ("conifer", 3.8), ("bush", 5)])
def test_a_crown_that_the_eye_is_in_dissolves(plant, name, height):
    terrain, (x, z) = plant(name, 10)
    inside = pt.Camera((x + 1, height, z), (x + 9, 30, z))
    assert not seen(terrain, inside, (96, 96))[..., 3].any()


def test_a_crown_is_solid_from_under_it(plant):
    terrain, (x, z) = plant("broadleaf", 10)
    assert seen(terrain, pt.Camera((x + 1, 1.8, z), (x, 30, z)), (32, 32))[..., 3].mean() > 100
