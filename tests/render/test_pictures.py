"""Each feature still looks as it does in tests/pictures, in software and as a GPU draws it.

After a deliberate change of looks, run `REDRAW=1 pytest tests/render/test_pictures.py` on llvmpipe.
It replaces only the pictures that no longer match. Look at each of them before you commit it.
"""

import os

import numpy as np
import pygame
import pytest
from scipy import ndimage

import pygame_terrain as pt
from support import ROOT, pixels

SIZE = (240, 135)
# Each path, with its fixture and the quality that "auto" gives most of those who take it.
PATHS = {"software": ("on_gpu", "low"), "gpu": ("on_hardware", "medium")}
# How far the colours may stray, in levels of 255: over the whole picture, and in any one spot.
MEAN_ERROR, SPOT_ERROR = 0.5, 14
SPOT_PIXELS = 5


def errors(picture, stored):
    """The mean error, and the worst error of a spot's average colour.

    Rounding may flip a pixel on an edge, which an average over a spot forgives.
    """
    difference = (pixels(picture) - pixels(stored))[..., :3].astype(float)
    spots = np.abs(ndimage.uniform_filter(difference, (SPOT_PIXELS, SPOT_PIXELS, 1)))
    return spots.mean(), spots.max()


def matches(picture, path):
    mean, spot = errors(picture, pygame.image.load(path))
    return mean < MEAN_ERROR and spot < SPOT_ERROR


def assert_as_stored(name, terrain, camera, tmp_path):
    if "llvmpipe" not in terrain.renderer:  # zink on lavapipe has that word in its name too
        pytest.skip("the stored pictures are llvmpipe's")
    terrain.wait(camera)
    picture, path = terrain.render(camera, SIZE), ROOT / "tests" / "pictures" / f"{name}.png"
    if os.environ.get("REDRAW") and not (path.exists() and matches(picture, path)):
        pygame.image.save(picture, path)
    pygame.image.save(picture, drawn := tmp_path / path.name)
    assert matches(picture, path), f"compare {drawn} with {path}"


def standing(land, place, target, eye_height=1.7):
    """A camera above the ground at one (x, z), which looks at the ground at another."""
    (x, z), (to_x, to_z) = place, target
    eye = (x, land.get_height(x, z) + eye_height, z)
    return pt.Camera(eye, (to_x, land.get_height(to_x, to_z), to_z))


def meadow():
    return pt.generate(65, pt.Noise(), pt.Relief(0.05), seed=2)


def chequers(first, second):
    picture = pygame.Surface((16, 16), pygame.SRCALPHA)
    picture.fill(first)
    picture.fill(second, (0, 0, 8, 8))
    picture.fill(second, (8, 8, 8, 8))
    return picture


def world(put):
    """Near ground and far mountains, with an edit."""
    land = pt.World(pt.Noise(), pt.Relief(0.25), seed=4, span=256)
    terrain = put(land)
    terrain.apply(pt.Raise(14), brush=pt.Brush(5010, -3060, 14))
    return terrain, standing(land, (5000, -3000), (5000, -3200), eye_height=25)


def foliage(put):
    """Meshes close by and impostors beyond, with grass, rocks and a Surface as a plant."""
    land = pt.generate(129, pt.Noise(), pt.Relief(0.05), seed=2)
    rules = [
        pt.Foliage("conifer", spacing=13, clump=0, seed=1),
        pt.Foliage("broadleaf", spacing=17, clump=0, seed=2),
        pt.Foliage("rock", spacing=7, clump=0, seed=3),
        pt.Foliage("dry_grass", spacing=1.6, size=1.1, clump=0),
        pt.Foliage(chequers("magenta", (0, 0, 0, 0)), spacing=9, size=1, clump=0, seed=4),
    ]
    return put(land, palette="meadow", foliage=rules), standing(land, (64, 120), (64, 60))


def props(put):
    """Models, sprites, a drape and see-through things, with their shadows."""
    terrain = put(land := meadow(), palette="meadow", sun_elevation=40)
    house = pt.Model.box((3, 2, 3), color="wheat") + pt.Model.cone(
        2.6, 1.6, color="firebrick", sides=4
    ).turned(45).moved(y=1.8)
    terrain.props.add(
        pt.Prop(house, (27, 30), heading=20),
        pt.Prop(pt.Model.box((1, 0.8, 2), color="steelblue"), (31, 36), heading=60, align=True),
        pt.Prop(pt.Model.sphere(1), (35, 34), tint=(80, 200, 255, 130)),
        pt.Prop(pt.Model.cylinder(0.25, 2), [(32, 27), (34, 27), (36, 27)], tint="orange"),
        pt.Prop(chequers("purple", (0, 0, 0, 0)), (38, 31), size=2.5),
        pt.Prop(chequers("yellow", "red"), (32, land.get_height(32, 31) + 3, 31), lit=False),
        pt.Prop(chequers("white", "black"), (27, 36), size=3, heading=30, drape=True),
    )
    return terrain, standing(land, (32, 43), (32, 31), eye_height=5)


def paint(put):
    """A colour with a hole rubbed in it, a texture, and a road."""
    terrain = put(land := meadow(), palette="meadow")
    terrain.paint("royalblue", pt.Brush(22, 36, 7, hardness=0.6))
    terrain.paint(None, pt.Brush(22, 36, 2.5, hardness=0.8))
    tiles = pt.Material(texture=chequers("white", "firebrick"), texture_size=4)
    terrain.paint(tiles, pt.Brush(42, 38, 7, hardness=0.8))
    terrain.road([(30, 58), (33, 36), (26, 20), (40, 4)], 3, material="gray30")
    return terrain, standing(land, (32, 58), (32, 34), eye_height=14)


def water(put):
    """Shallows, deep water and a shore, with the sun's glitter and a post that stands in it."""
    land = pt.generate(129, pt.Noise(), pt.Relief(0.2, submerged=0.45), seed=1)
    terrain = put(land, water_level=0, sun_azimuth=10, sun_elevation=20)
    terrain.props.add(pt.Prop(pt.Model.box((1, 6, 1), color="red"), (60, -3, 108)))
    return terrain, pt.Camera((64, 6, 124), (64, 0, 80))


def rivers(put):
    """Rapids and a slow river, with their sand, down to the sea."""
    land = pt.generate(129, pt.Noise(frequency=2.5), pt.Relief(0.12, submerged=0.12), seed=4)
    return put(land.apply(pt.Rivers()), water_level=0), pt.Camera((64, 42, 110), (56, 0, 50))


def dive(put):
    """The bed with its net of light, and the sky through the surface."""
    land = pt.generate(129, pt.Noise(), pt.Relief(0.2, submerged=0.45), seed=1)
    terrain = put(land, water_level=0, sun_azimuth=10, sun_elevation=35)
    return terrain, pt.Camera((64, -0.7, 120), (62, 0.4, 110), fov=75)


def night(put):
    """Land and water under the moon and the stars, where a prop that is not lit still glows."""
    land = pt.generate(129, pt.Noise(), pt.Relief(0.2, submerged=0.45), seed=1)
    terrain = put(land, water_level=0, sun_elevation=-10, sun_azimuth=160, clouds=0.3)
    terrain.props.add(
        pt.Prop(pt.Model.sphere(1, color="orange"), (60, 2, 108), lit=False),
        pt.Prop(pt.Model.sphere(1, color="white"), (68, 2, 108)),
    )
    return terrain, pt.Camera((64, 6, 124), (64, 14, 80), fov=70)


def lights(put):
    """A fire and a blue lamp, among plants and by a post."""
    terrain = put(land := meadow(), palette="meadow", foliage="meadow", sun_elevation=-20)
    terrain.props.add(
        pt.Light((30, 34), "#ffa050", 8),
        pt.Light((39, land.get_height(39, 28) + 3, 28), "#6090ff", 9),
        pt.Prop(pt.Model.cylinder(0.4, 2), (33, 33)),
    )
    return terrain, standing(land, (32, 43), (32, 31), eye_height=3)


def decals(put):
    """Territories on the ground, and fog of war over land, water, trees and a post."""
    land = pt.generate(129, pt.Noise(), pt.Relief(0.1, submerged=0.3), seed=1)
    fog = pygame.Surface((32, 32), pygame.SRCALPHA)
    for alpha, radius in (255, 32), (130, 11), (0, 7):
        pygame.draw.circle(fog, (20, 20, 40, alpha), (16, 20), radius)
    decals = [
        pt.Decal(fog, (0, 0, 128, 128), lit=False),
        pt.Decal(chequers((255, 0, 0, 150), (0, 0, 255, 150)), (45, 65, 40, 30)),
    ]
    terrain = put(land, water_level=0, foliage=[pt.Foliage("conifer", spacing=9)], decals=decals)
    terrain.props.add(pt.Prop(pt.Model.box((3, 9, 3)), [(64, 80), (100, 80), (112, 50)]))
    return terrain, pt.Camera((64, 60, 140), (64, 0, 76))


def biomes(put):
    """Desert and snow in a meadow, each with its plants."""
    dry, cold = (pt.Zone(pt.Noise(frequency=1.5), share=0.3, seed=seed) for seed in (1, 2))
    regions = [
        pt.Biome("desert", foliage=[pt.Foliage("cactus", spacing=5, clump=0)], mask=dry),
        pt.Biome("arctic", foliage=[pt.Foliage("snowy", spacing=7, clump=0)], mask=cold),
    ]
    land = pt.generate(129, pt.Noise(), pt.Relief(0.05), seed=2)
    terrain = put(land, palette="meadow", biomes=regions)
    return terrain, standing(land, (64, 135), (64, 75), eye_height=30)


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize(
    "scene", [world, foliage, props, paint, water, rivers, dive, night, lights, decals, biomes]
)
def test_a_feature_looks_as_stored(request, scene, path, tmp_path):
    fixture, quality = PATHS[path]
    put = request.getfixturevalue(fixture)
    terrain, camera = scene(lambda land, **look: put(land, quality, **look))
    try:
        assert_as_stored(f"{scene.__name__}-{path}", terrain, camera, tmp_path)
    finally:
        terrain.props.empty()


@pytest.mark.parametrize(
    ("preset", "quality"), [("fault", "low"), ("island", "medium"), ("canyons", "high")]
)
def test_a_bare_map_looks_as_stored(on_gpu, preset, quality, tmp_path):
    recipe = pt.Recipe.preset(preset)
    terrain = on_gpu(recipe.generate(size=129), quality, palette=recipe.palette, water_level=0)
    assert_as_stored(preset, terrain, pt.Camera((40, 42, 140), (64, 8, 64)), tmp_path)
