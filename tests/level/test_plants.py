"""Plants that a game can list, pick and remove."""

import io
import pickle
from dataclasses import replace

import numpy as np
import pygame
import pytest
from scipy import ndimage

import pygame_terrain as pt
from seeing import BARE, looking_down, seen
from support import flat, hills

MAP, WORLD = hills(129), pt.World(pt.Noise(), pt.Relief(0.1), seed=1, span=128)
LANDS = pytest.mark.parametrize("land", [MAP, WORLD], ids=["map", "world"])
AREA = 20, 30, 70, 60
POSTS = pt.Foliage(pt.Model.cylinder(0.5, 4, color="red"), spacing=9, size=4, clump=0)


def places(plants):
    return sorted(plant.point.tolist() for plant in plants)


@LANDS
@pytest.mark.parametrize("area", [AREA, pygame.Rect(60, 60, 5, 4)], ids=["wide", "round a player"])
def test_plants_are_the_points_of_each_foliage(land, area):
    level = pt.Level(land, look=pt.Look(foliage="temperate", water_level=-3))
    level.road([(0, 62), (128, 62)], 2)
    plants, kinds = level.plants(area), pt.Foliage.preset("temperate", level)
    assert len(plants) == len(set(plants)) > 9
    for kind in kinds:
        own = [plant for plant in plants if plant.foliage == kind]
        assert places(own) == sorted(kind.points(level, area).tolist())
        assert all(kind.size[0] - 1e-6 <= each.height <= kind.size[1] + 1e-6 for each in own)
        assert {each.name for each in own} <= {kind.shape}


def radius_of(shape):
    level = pt.Level(
        flat(9, 9), look=pt.Look(foliage=pt.Foliage(shape, spacing=2, size=8, clump=0))
    )
    return level.plants(None)[0].radius


def test_the_radius_is_that_of_what_stops_a_walker():
    trunk, picture = pt.Model.cylinder(0.2, 4), pygame.Surface((40, 80), pygame.SRCALPHA)
    picture.fill("green", (0, 0, 40, 50))
    picture.fill("brown", (17, 50, 6, 30))
    assert radius_of(trunk + pt.Model.sphere(2).moved(y=4)) == pytest.approx(0.2, abs=0.01)
    assert radius_of(pt.Model.sphere(1).scaled(3, 1, 3)) == pytest.approx(12, rel=0.02)
    assert radius_of(picture) == pytest.approx(0.3)
    assert radius_of("grass") == radius_of("flowers") == radius_of("bush") == 0
    for name in "conifer", "snowy", "broadleaf", "birch", "jungle", "palm", "dead", "cactus":
        assert 0.08 < radius_of(name) < 0.9, name
    assert radius_of("rock") > 4


@LANDS
def test_a_removed_plant_stays_gone_and_its_neighbours_stay(land):
    level = pt.Level(land, look=pt.Look(foliage=[POSTS, pt.Foliage("fern", spacing=2, clump=0)]))
    every, changes = level.plants(AREA), []
    gone, kept = every[::3], set(every) - set(every[::3])
    level.on_change = changes.append
    for number, plant in enumerate([*gone, pickle.loads(pickle.dumps(gone[0]))]):
        level.remove_plant(plant, merge=number > 0)
    assert len(changes) == len(gone)
    assert changes[0].contains(*gone[0].point[::2]) and not changes[0].heights
    assert set(level.plants(AREA)) == kept
    assert len(POSTS.points(level, AREA)) == sum(plant.foliage is POSTS for plant in kept)

    level.apply(pt.Box(passes=3))
    level.look.foliage = [replace(kind, tint="gray") for kind in level.look.foliage[::-1]]
    level.save(file := io.BytesIO())
    client = pt.Level.load(io.BytesIO(file.getvalue()))
    assert set(level.plants(AREA)) == set(client.plants(AREA)) == kept
    assert (level.undo(), level.undo(), set(level.plants(AREA))) == (True, True, set(every))


def test_bad_input():
    level = pt.Level(WORLD, look=pt.Look(foliage="meadow"))
    with pytest.raises(TypeError, match="must be a Plant"):
        level.remove_plant((3, 4))
    for area, words in (None, "give an area"), ((0, 0, 1e5, 1e5), "smaller area"):
        with pytest.raises(ValueError, match=words):
            level.plants(area)
    assert pt.Level(MAP).plants(AREA) == []
    assert pt.Level(MAP, look=level.look).plants((900, 900, 9, 9)) == []


def test_a_brush_moves_no_tree_line_on_a_server_or_its_client():
    level, far = pt.Level(MAP, look=pt.Look(foliage="alpine")), (60, 60, 20, 20)
    before = level.plants(far)
    level.apply(pt.Raise(200), brush=pt.Brush(5, 5, 9))
    level.save(file := io.BytesIO())
    assert level.plants(far) == pt.Level.load(io.BytesIO(file.getvalue())).plants(far) == before
    assert pt.Level(level.heightmap, look=level.look).plants(far) != before


@pytest.mark.parametrize("land", [flat(129, 129), pt.World(span=64)], ids=["map", "world"])
@pytest.mark.parametrize("quality", ["low", "high"])
@pytest.mark.slow
def test_a_removed_plant_is_not_drawn_nor_is_its_shadow(on_either, land, quality):
    def picture():
        terrain.wait(camera)
        return seen(terrain, camera, (96, 96))

    terrain, camera = on_either(land, quality, **BARE), looking_down((64, 64), 24)
    terrain.look.foliage = replace(POSTS, height=(9, 99))  # the same tint on the land, and no plant
    bare = picture()
    terrain.look.foliage = POSTS
    wood, plants = picture(), terrain.plants((20, 20, 88, 88))
    for number, plant in enumerate(plants):
        terrain.remove_plant(plant, merge=number > 0)
    assert np.abs(picture() - bare).max() < 12 < 60 < np.abs(wood - bare).max()
    terrain.undo()
    assert np.abs(picture() - wood).max() <= 1


@LANDS
@pytest.mark.slow
def test_pick_meets_the_plants_that_are_drawn(on_gpu, land):
    flag = pygame.Surface((2, 8))
    flag.fill("red")
    kinds = [POSTS, pt.Foliage(flag, spacing=11, size=4, clump=0, seed=1)]
    terrain = on_gpu(land, "high", **BARE, foliage=kinds, shadows=False)
    eye, size = (64, land.get_height(64, 100) + 9, 100), (240, 180)
    terrain.wait(camera := pt.Camera(eye, (64, land.get_height(64, 80), 80), fov=30))
    red, green, _, _ = np.moveaxis(seen(terrain, camera, size), 2, 0)
    drawn = (red > 1.8 * green) & (red > 60)
    sure = ndimage.minimum_filter(drawn, 3) == ndimage.maximum_filter(drawn, 3)  # on no outline
    chosen = np.r_[np.argwhere(sure & drawn)[::37], np.argwhere(sure & ~drawn)[::397]]
    spots = (chosen[:, ::-1] + 0.5).tolist()
    picks = [terrain.pick(*camera.ray(spot, size), foliage=True) for spot in spots]
    picked = np.array([each is not None and each.plant is not None for each in picks])
    assert picked.tolist() == drawn[*chosen.T].tolist()
    assert {each.plant.foliage for each in picks if each and each.plant} == set(kinds)

    spot = spots[picked.argmax()]
    point, prop, index, distance = hit = picks[picked.argmax()]
    assert (prop, index) == (None, None)
    assert hit.plant in terrain.plants((point[0] - 2, point[2] - 2, 4, 4))
    assert (beyond := terrain.pick(*camera.ray(spot, size))) is None or beyond.plant is None
    assert terrain.pick(*camera.ray(spot, size), 0.9 * distance, foliage=True) is None
    terrain.remove_plant(hit.plant)
    after = terrain.pick(*camera.ray(spot, size), foliage=True)
    assert after is None or after.plant != hit.plant


def test_pick_sees_through_what_it_is_told_to_ignore(on_gpu):
    terrain, ray = on_gpu(flat(9, 9)), ((4, 99, 4), (0, -1, 0))
    upper, lower = (pt.Prop(pt.Model.box(), (4, y, 4)) for y in (9, 3))
    terrain.props.add(upper, lower)
    try:
        for ignored, met in ((), upper), (upper, lower), ([upper], lower), (terrain.props, None):
            assert terrain.pick(*ray, ignore=ignored).prop is met
        with pytest.raises(TypeError, match="ignore must be Props"):
            terrain.pick(*ray, ignore=[3])
    finally:
        terrain.props.empty()
