"""Foliage on the screen, against `Foliage.points`."""

import numpy as np
import pygame
import pytest

import pygame_terrain as pt
from pygame_terrain.things.foliage import fitted
from seeing import rolled_by, seen
from support import flat, hills, pixels

SIZE = 360, 360
POST = pt.Model.cylinder(0.5, 1, color="magenta", sides=8)
PICTURE = pygame.Surface((8, 8))
PICTURE.fill("magenta")


@pytest.fixture
def planted(on_gpu):
    def put(land, *foliage, quality="low", **look):
        return on_gpu(land, quality, foliage=foliage, **{"haze": 0, "shadows": False} | look)

    return put


def magenta(terrain, camera, size=SIZE):
    red, green, blue, _ = pixels(terrain.render(camera, size)).transpose(2, 0, 1)
    return (red > green + 40) & (blue > green + 40)


def assert_drawn_at_its_points(terrain, foliage, camera, area=None):
    """Something at the middle of each, and nothing far from them all."""
    up = np.array(camera.matrices(SIZE)[0])[1, :3] if foliage.shape is PICTURE else np.eye(3)[1]
    middles = foliage.points(terrain, area) + up * foliage.size[0] / 2
    places, drawn = camera.project(middles, SIZE), magenta(terrain, camera)
    inside = ((places > 1) & (places < SIZE[0] - 1)).all(axis=1)
    assert inside.sum() > 10
    column, row = places[inside].astype(int).T
    assert drawn[row, column].all()
    gaps = np.linalg.norm(np.argwhere(drawn)[:, None, ::-1] - places, axis=2).min(axis=1)
    assert gaps.max() < 12


@pytest.mark.parametrize("shape", [POST, PICTURE])
@pytest.mark.parametrize("orthographic", [False, True])
@pytest.mark.slow
def test_plants_stand_at_their_points_through_edits_water_and_paint(planted, shape, orthographic):
    land = pt.generate(65, pt.Noise(octaves=3, frequency=2), pt.Normalize(0, 9), seed=2)
    foliage = pt.Foliage(shape, spacing=4, size=2, height=(1, 8), slope=(0, 20), clump=0)
    terrain = planted(land, foliage)
    camera = pt.OrbitCamera((32, 4, 32), distance=62, pitch=80, orthographic=orthographic)
    counts = set()
    for change in (
        lambda: None,
        lambda: terrain.apply(pt.Raise(6), brush=pt.Brush(20, 20, 15)),
        lambda: terrain.paint("tan", pt.Brush(45, 45, 12, hardness=0.8)),
        lambda: setattr(terrain.look, "water_level", 3),
        terrain.undo,
    ):
        change()
        assert_drawn_at_its_points(terrain, foliage, camera)
        counts.add(len(foliage.points(terrain)))
    assert len(counts) >= 4


@pytest.mark.parametrize("shape", [POST, PICTURE])
def test_far_plants_stand_however_the_camera_rolls(planted, shape):
    terrain = planted(flat(65, 65), pt.Foliage(shape, spacing=9, size=3, clump=0))
    level = pt.Camera((32, 12, 90), (32, 0, 32))
    upright, drawn = magenta(terrain, level), magenta(terrain, rolled_by(level, 180, SIZE))
    assert (drawn != np.rot90(upright, 2)).sum() < 0.1 * upright.sum()


def test_plants_stand_far_out_on_a_world():
    foliage, (x, z) = pt.Foliage(POST, spacing=5, size=2, clump=0), (1e9, -1e9)
    world, look = pt.World(pt.Noise(), pt.Relief(0.01)), pt.Look(foliage=[foliage], haze=0)
    with pt.Terrain(world, offscreen=True, quality="low", look=look) as terrain:
        camera = pt.OrbitCamera((x, terrain.get_height(x, z), z), distance=60, pitch=85)
        terrain.wait(camera)
        assert_drawn_at_its_points(terrain, foliage, camera, (x - 60, z - 60, 120, 120))


def test_a_picture_does_not_depend_on_where_the_camera_has_been(planted):
    terrain = planted(land := hills(257), *fitted("temperate", -20, 60, 1))
    x, turn = np.linspace(60, 90, 40), np.radians(np.linspace(0, 100, 40))
    eyes = np.c_[x, land.get_height(x, 128) + 3, np.full(40, 128)]
    cameras = [
        pt.Camera(e, e + np.array([np.cos(t), -0.1, np.sin(t)]))
        for e, t in zip(eyes, turn, strict=True)
    ]
    walked = [pixels(terrain.render(camera, (160, 90))) for camera in cameras]
    for index in 5, 22, 39:
        terrain.render(pt.Camera((250, 90, 250), (0, 0, 0)), (160, 90))
        jumped = pixels(terrain.render(cameras[index], (160, 90)))
        assert (np.abs(jumped - walked[index]).max(axis=2) > 40).mean() < 0.002


@pytest.mark.parametrize("quality", ["low", "medium"])
def test_a_plant_does_not_pop_as_the_camera_backs_away(planted, quality):
    lone = pt.Foliage(pt.Model.cone(3, 10, color="magenta"), spacing=400, size=10, clump=0)
    x, _, z = lone.points(flat(2, 2, cell_size=2000))[0]
    terrain = planted(flat(33, 33, origin=(x - 16, z - 16)), lone, quality=quality)
    distances = np.geomspace(20, 80, 24)
    cameras = [pt.Camera((x, 6, z + away), (x, 5, z)) for away in distances]
    areas = np.array([magenta(terrain, camera).sum() for camera in cameras])
    expected = 30 * (SIZE[1] * 3**0.5 / 2 / distances) ** 2  # of a triangle 6 wide and 10 high
    np.testing.assert_allclose(areas / expected, 1, atol=0.16)
    assert np.abs(np.diff(areas / expected)).max() < 0.07


@pytest.mark.parametrize("quality", ["low", "medium"])
def test_a_wood_too_far_off_to_draw_tints_the_land(planted, quality):
    wood = pt.Foliage(POST, spacing=3, size=3, clump=1, clump_size=200)
    terrain = planted(flat(65, 65, cell_size=16), wood, quality=quality)
    camera, size = pt.Camera((512, 900, 512), (512, 0, 512)), (64, 64)
    places = camera.project(wood.points(terrain), size).clip(0, 63).astype(int)
    trees = np.zeros(size, int)
    np.add.at(trees, tuple(places.T[::-1]), 1)
    tinted = magenta(terrain, camera, size)
    assert tinted[trees > 12].mean() > 0.9
    assert tinted[trees == 0].mean() < 0.1
    terrain.look.foliage = None
    assert not magenta(terrain, camera, size).any()


def test_each_kind_of_tree_tints_its_own_woods(planted):
    def wood(seed, size, tint):
        return pt.Foliage(POST, spacing=3, size=size, clump=1, clump_size=200, seed=seed, tint=tint)

    camera, land = pt.Camera((512, 900, 512), (512, 0, 512)), flat(65, 65, cell_size=16)
    alone = magenta(planted(land, wood(1, 3, "white")), camera, (64, 64))
    assert 0.1 < alone.mean() < 0.9
    for seed in 1, 2:
        both = magenta(
            planted(land, wood(seed, 2.6, "black"), wood(1, 3, "white")), camera, (64, 64)
        )
        assert (both == alone).mean() > 0.9


@pytest.mark.parametrize("name", ["broadleaf", "birch", "bush", "conifer", "palm"])
def test_a_lean_plant_looks_like_a_full_one(planted, name):
    lone = pt.Foliage(name, spacing=400, size=10, clump=0)
    x, _, z = lone.points(flat(2, 2, cell_size=2000))[0]
    land, camera = flat(3, 3, origin=(x - 1, z - 1)), pt.Camera((x, 5, z + 20), (x, 5, z))
    lean, full = (
        pixels(planted(land, lone, quality=quality, sky=False).render(camera, SIZE))
        for quality in ("low", "medium")
    )
    lean, full = (picture[picture[..., 3] > 127] for picture in (lean, full))
    assert 0.8 < len(lean) / len(full) < 1.1
    np.testing.assert_allclose(lean.mean(axis=0)[:3], full.mean(axis=0)[:3], atol=10)


def test_lean_grass_dwindles_as_the_camera_rises(planted):
    land, grass = flat(129, 129), pt.Foliage("grass", spacing=0.4, size=0.5, clump=0)
    cameras = [pt.Camera((64, y, 64), (64, 0, 64)) for y in np.linspace(2, 12, 21)]

    def pictures(terrain):
        return np.array([pixels(terrain.render(each, SIZE)) for each in cameras])

    shares = (pictures(planted(land, grass)) != pictures(planted(land))).mean(axis=(1, 2, 3))
    assert shares[0] > 0.01
    assert shares[-1] == 0
    assert shares[shares > 0][-1] < 0.15 * shares[0]


def test_the_wind_moves_grass_and_not_rocks(planted):
    camera, moved = pt.Camera((32, 1, 32), (32, 0, 28)), {}
    for name in "grass", "rock":
        terrain = planted(flat(65, 65), pt.Foliage(name, spacing=0.6, size=1), sky=False)
        before, terrain.look.time = pixels(terrain.render(camera, (96, 64))), 1
        moved[name] = (pixels(terrain.render(camera, (96, 64))) != before).mean()
    assert moved["grass"] > 0.01
    assert moved["rock"] == 0


def test_trees_cast_shadows(planted):
    foliage = pt.Foliage(POST.scaled(1, 3, 1), spacing=30, size=6, clump=0)
    land = flat(129, 129)
    x, _, z = min(foliage.points(land).tolist(), key=lambda p: np.hypot(p[0] - 64, p[2] - 64))
    camera = pt.Camera((x, 12, z + 4), (x, 0, z))
    column, row = np.array(camera.project((x + 4, 0, z), SIZE), int)
    for quality in "low", "medium":
        sun = {"quality": quality, "shadows": True, "sun_elevation": 35}
        east, west = (
            pixels(planted(land, foliage, sun_azimuth=azimuth, **sun).render(camera, SIZE))[
                row, column, :3
            ]
            for azimuth in (90, 270)
        )
        assert west.sum() < 0.8 * east.sum()


def test_the_densest_foliage_and_a_long_journey_stay_within_bounds(planted):
    dense = pt.Foliage(POST, spacing=0.02, size=2, clump=0)
    terrain = planted(flat(9, 9, cell_size=1000), dense)
    device, sizes = terrain._context.device, []
    for x in range(0, 60, 5):
        assert magenta(terrain, pt.Camera((4000 + x, 2.5, 4000), (4001 + x, 0, 4000)), (8, 8)).any()
        (drawn,) = terrain._scene._renderer.props._forest.shown
        sizes.append((len(device._objects), drawn._clusters.records.nbytes))
    assert np.less_equal(sizes[-1], sizes[7]).all()
    assert sizes[-1][1] < 64e6
    terrain.look.foliage = None
    terrain.render(pt.Camera((0, 9, 0), (1, 0, 0)), (8, 8))
    assert len(device._objects) < sizes[-1][0]


def test_a_preset_is_drawn_with_the_shape_of_its_own_seed(on_gpu):
    camera = pt.Camera((16, 9, 40), (16, 3, 16))

    def shown(seed):
        terrain.look.foliage = seed and [pt.Foliage("conifer", spacing=6, clump=0, seed=seed)]
        return seen(terrain, camera)

    terrain = on_gpu(flat(33, 33))
    shown(1)
    after_another = shown(2)
    shown(None)
    np.testing.assert_array_equal(after_another, shown(2))


@pytest.mark.parametrize("middle", [None, (-1e6, 3e5)], ids=["a map", "a World"])
@pytest.mark.slow
def test_a_felled_wood_loses_its_tint_and_undo_brings_it_back(on_either, middle):
    land = flat(257, 257) if middle is None else pt.World(span=256)
    x, z = middle or (128, 128)
    camera, size = pt.Camera((x, 300, z), (x, 0, z), fov=40), (32, 32)  # too far off for any tree
    terrain = on_either(land, haze=0, shadows=False, clouds=0)

    def middle_and_edge():
        terrain.wait(camera)
        picture = seen(terrain, camera, size)[..., :3].astype(float)
        return picture[13:19, 13:19], picture[:3]

    bare, _ = middle_and_edge()
    terrain.look.foliage = [pt.Foliage("conifer", spacing=3, size=(5, 6), clump=0)]
    wooded, edge = middle_and_edge()
    for number, plant in enumerate(terrain.plants((x - 45, z - 45, 90, 90))):
        terrain.remove_plant(plant, merge=number > 0)
    felled, edge_after = middle_and_edge()
    assert np.abs(wooded - bare).mean() > 10
    assert np.abs(felled - bare).mean() < 1.5
    assert np.abs(edge_after - edge).mean() < 0.5
    terrain.undo()
    assert np.abs(middle_and_edge()[0] - wooded).mean() < 0.5
