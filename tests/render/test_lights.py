"""Lights: what they reach, which are kept, and how a game handles them."""

import copy
import pickle

import numpy as np
import pygame
import pytest

import pygame_terrain as pt
from pygame_terrain.render import lights
from seeing import BARE, lone_plant, looking_down, seen
from support import flat

GREY = [pt.Material("#999", mottle=0)]
NIGHT = {**BARE, "sun_elevation": -20, "palette": GREY}


@pytest.fixture(autouse=True)
def no_props_left(shared_terrain, as_on_hardware):
    yield
    shared_terrain.props.empty()
    as_on_hardware.props.empty()


def gain(terrain, light, camera, size=(64, 64)):
    """How much brighter a light makes each pixel, as RGB."""
    before = seen(terrain, camera, size)
    terrain.props.add(light)
    after = seen(terrain, camera, size)
    light.kill()
    return (after - before)[..., :3]


@pytest.mark.parametrize("middle", [(32, 32), (1e9, -1e9)], ids=["map", "world"])
@pytest.mark.slow
def test_a_light_makes_a_disc_of_its_colour_on_the_ground(on_either, middle):
    land = flat(65, 65, 7) if middle == (32, 32) else pt.World(pt.Raise(7), span=64)
    terrain, camera = on_either(land, **NIGHT), looking_down(middle, 32)
    terrain.wait(camera)
    z, x = np.indices((64, 64)) - 31.5
    far = np.hypot(x - 9, z + 5)
    for terrain.look.sun_elevation in -20, 40:
        found = gain(terrain, pt.Light(np.add(middle, (9, -5)), "red", 12), camera)
        rings = [found[(far >= r) & (far < r + 3), 0].mean() for r in (0, 3, 6, 9)]
        assert rings[0] > 30
        assert (np.diff(rings) < 0).all()
        assert np.abs(found[far > 12]).max() <= 3
        assert np.abs(found[..., 1:]).max() <= 3


def test_a_light_on_the_ground_follows_an_edit_and_one_in_the_air_stays(on_gpu):
    terrain, camera = on_gpu(flat(65, 65), **NIGHT), looking_down((32, 32), 32)
    terrain.props.add(pt.Light([(16, 32)]), pt.Light((48, 1.2, 32)))
    before = seen(terrain, camera, (64, 64))[32, :, 0]
    terrain.apply(pt.Raise(-20))
    after = seen(terrain, camera, (64, 64))[32, :, 0]
    assert min(before[16], before[48], after[16]) > 150
    assert after[48] < 70


@pytest.mark.parametrize("quality", ["low", "medium"])
@pytest.mark.slow
def test_plants_props_and_water_take_the_light(on_gpu, quality):
    foliage, land, (x, z) = lone_plant("broadleaf", 4)
    terrain, light = on_gpu(land, quality, **NIGHT, foliage=[foliage]), pt.Light((x + 1, 4, z + 3))
    for back in 8, 300:  # as a mesh, and as an impostor
        camera = pt.Camera((x, 3, z + back), (x, 3, z), fov=200 / back)
        assert gain(terrain, light, camera)[28:36, 28:36].mean() > 10

    terrain.look.foliage, camera = None, pt.Camera((x, 2, z + 8), (x, 2, z))
    (white := pygame.Surface((4, 4))).fill("white")
    for shape in pt.Model.box((2, 2, 2)), white:
        terrain.props.add(prop := pt.Prop(shape, (x, z), size=4))
        assert gain(terrain, light, camera)[32, 32].min() > 30
        prop.lit = False
        assert not gain(terrain, light, camera)[32, 32].any()
        prop.kill()

    terrain = on_gpu(flat(33, 33, -50), quality, **NIGHT, water_level=0)
    assert gain(terrain, pt.Light((16, 2, 16)), looking_down((16, 16), 2)).mean() > 20


def test_a_lake_takes_the_light_and_fog_of_war_hides_it(on_gpu):
    heights = np.full((33, 33), 2.0)
    heights[8:25, 8:25] = -50
    terrain, camera = on_gpu(pt.Heightmap(heights), **NIGHT), looking_down((16, 16), 2)
    terrain.lake(16, 16, 0)
    assert gain(terrain, pt.Light((16, 2, 16)), camera).mean() > 20
    terrain.props.add(pt.Light((16, 2, 16)))
    terrain.look.decals = [pt.Decal(pygame.Surface((1, 1)), (0, 0, 32, 32), lit=False)]
    assert seen(terrain, camera)[..., :3].max() <= 1


def test_each_view_uses_its_own_nearest_of_many_lights(on_gpu):
    terrain = on_gpu(flat(65, 65, cell_size=8), **NIGHT)
    places = np.mgrid[4:512:8, 4:512:8].reshape(2, -1).T
    terrain.props.add(pt.Light(places, radius=3))
    for middle in (16, 16), (400, 240):
        assert seen(terrain, looking_down(middle, 16), (32, 32))[4::8, 4::8, 0].min() > 120


def test_a_scene_without_lights_decals_or_night_compiles_none_of_them():
    def switched_on():
        terrain.render(pt.Camera((4, 3, 9), (4, 2, 0)), (8, 8))
        programs = terrain._context.device._programs
        return {name for key in programs for name, value in key[2:] if value}

    extras = {"LIGHTS", "NIGHT", "LIT_DECALS", "UNLIT_DECALS"}
    with pt.Terrain(flat(9, 9), offscreen=True, quality="low") as terrain:
        assert not switched_on() & extras
        terrain.props.add(pt.Light((4, 4), radius=0))
        assert switched_on() & extras == {"LIGHTS"}


def test_no_light_pops_as_the_camera_passes_a_hundred():
    places = np.random.default_rng(0).uniform(0, 100, (100, 2))
    shares = np.zeros((2000, 100))
    for row, x in zip(shares, np.linspace(0, 100, len(shares)), strict=True):
        distances = np.hypot(*(places - (x, 50)).T)
        chosen, shining = lights.choose(10 / (10 + distances))
        row[chosen] = shining
        assert (row[distances.argsort()[:16]] == 1).all()
    assert np.abs(np.diff(shares, axis=0)).max() < 0.05
    assert lights.choose(np.ones(100))[1].tolist() == [1] * lights.MAX_LIGHTS


def test_a_light_changes_in_place_and_a_bad_change_is_dropped(on_gpu):
    terrain, camera = on_gpu(flat(65, 65), **NIGHT), looking_down((32, 32), 32)
    terrain.props.add(light := pt.Light((10, 32)))
    light.position.x += 30
    assert seen(terrain, camera, (64, 64))[32, :, 0].argmax() in (39, 40)
    light.position.x = np.nan
    with pytest.raises(ValueError, match="position must be finite"):
        seen(terrain, camera)
    assert light.position == (40, 32)
    assert terrain.pick((40, 9, 32), (0, -1, 0), ignore=terrain.props).prop is None
    for twin in copy.copy(light), pickle.loads(pickle.dumps(light)):
        assert (twin.position, twin.radius, twin.groups()) == ((40, 32), 10, [])
    light.radius = 0
    assert seen(terrain, camera)[..., 0].max() < 70


@pytest.mark.parametrize(
    ("name", "value"), [("position", (1,)), ("color", "flame"), ("radius", -1), ("radius", np.nan)]
)
def test_a_bad_value_is_refused(name, value):
    with pytest.raises(ValueError, match=name):
        setattr(pt.Light((0, 0)), name, value)
