"""Rivers and lakes in the picture: where the queries say they are, whatever was done before."""

import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from scipy import ndimage

import pygame_terrain as pt
from pygame_terrain.land.ground import land_of
from pygame_terrain.rect import Rect
from pygame_terrain.render.inland import filters
from pygame_terrain.render.quality import QUALITIES
from seeing import looking_down, seen
from waters import valley

RED = {"palette": [pt.Material("#c03020", mottle=0)], "shadows": False, "haze": 0}
SIDE = 128
WORLD = pt.World(pt.Noise(octaves=3), pt.Relief(0.12, submerged=0.1), pt.Rivers(width=2), span=128)


def is_water(picture):
    """Over red land, water and its foam alone have much blue."""
    return picture[..., 2] > 0.55 * picture[..., 0]


def from_above(terrain, middle=(64, 64), width=128):
    terrain.wait(camera := looking_down(middle, width / 2))
    return seen(terrain, camera, (SIDE, SIDE))


def assert_as_queried(terrain, middle=(64, 64), width=128):
    along = (np.arange(SIDE) + 0.5) * width / SIDE - width / 2
    x, z = np.meshgrid(middle[0] + along, middle[1] + along)
    depth, drawn = (
        terrain.get_water_level(x, z) - terrain.get_height(x, z),
        from_above(terrain, middle, width),
    )
    deep, dry = ndimage.binary_erosion(depth > 0.5), ndimage.binary_erosion(np.isnan(depth))
    assert is_water(drawn)[deep].all()
    assert not is_water(drawn)[dry].any()
    return deep.sum()


def basin():
    z, x = np.indices((129, 129))
    return pt.Heightmap(np.minimum(np.hypot(x - 64, z - 64) / 2, 20))


def stream(on_gpu, fall=0.02, **look):
    """A river that runs east, down the middle of a slope."""
    terrain = on_gpu(pt.Heightmap(np.tile((100 - np.arange(129)) * fall, (129, 1))), **look)
    terrain.river([(4, 64), (124, 64)], 12)
    return terrain


@pytest.mark.parametrize(("path", "quality"), [("on_gpu", "low"), ("on_hardware", "medium")])
def test_a_map_shows_its_water_through_smoothing_edits_and_undo(request, path, quality):
    terrain = request.getfixturevalue(path)(valley(), quality, **RED)
    assert assert_as_queried(terrain) > 100
    before = from_above(terrain)
    terrain.apply(pt.Gaussian(4))
    assert_as_queried(terrain)
    terrain.apply(pt.Raise(9), brush=pt.Brush(64, 64, 30))
    terrain.pour(3, pt.Brush(40, 90, 12))
    terrain.flow(0.2)
    assert_as_queried(terrain)
    for _ in range(4):
        terrain.undo()
    assert np.abs(from_above(terrain) - before).max() <= 1


@pytest.fixture
def small_windows(on_hardware, monkeypatch):
    """As `on_hardware`, but a World streams less of the land."""
    monkeypatch.setitem(QUALITIES, "low", QUALITIES["low"]._replace(window=320))
    yield on_hardware
    monkeypatch.undo()
    on_hardware(basin())


@pytest.mark.slow
def test_a_world_shows_its_rivers_in_each_of_two_views(small_windows):
    terrain = small_windows(WORLD, **RED)
    for middle in [(0, 0), (10**7, -900)] * 2:
        assert assert_as_queried(terrain, middle) > 20


def test_shaders_filter_a_world_round_its_rivers_as_the_cpu_does(small_windows, monkeypatch):
    terrain = small_windows(WORLD.apply(pt.Gaussian(1)), **RED)
    from_above(terrain, (0, 0))
    drawn, context = terrain._scene._shown, terrain._context
    monkeypatch.setattr("pygame_terrain.render.streaming.streamer.Fetch", None)
    for change in (
        lambda: terrain.apply(pt.Gaussian(1.5)),
        lambda: terrain.apply(pt.SmartBlur()),
        lambda: terrain.apply(pt.Box(passes=2)),
        lambda: terrain.apply(pt.Box()),
        terrain.undo,
        lambda: terrain.apply(pt.Raise(-3), brush=pt.Brush(9, 9, 12)),
        lambda: terrain.apply(pt.Box()),
        lambda: terrain.apply(pt.Box()),
    ):
        change()
        from_above(terrain, (0, 0))
        for slot in drawn._clipmap:
            middle, (x, z) = Rect(-40, -40, 40, 40, slot.clip.level), slot.clip.offset
            heights = context.call(
                partial(filters.read_back, context.device, drawn.heights, middle.moved(x, z))
            )
            np.testing.assert_allclose(heights, land_of(terrain).read(middle), atol=1e-4)
    assert assert_as_queried(terrain, (0, 0)) > 20


def test_a_lake_comes_and_goes_on_a_world_that_was_dry(on_gpu):
    terrain = on_gpu(pt.World(pt.Raise(20), span=128), **RED)
    terrain.apply(pt.Raise(-10), brush=pt.Brush(64, 64, 40))
    dry = from_above(terrain)
    terrain.lake(64, 64, 17)
    assert assert_as_queried(terrain) > 500
    terrain.undo()
    assert np.abs(from_above(terrain) - dry).max() <= 1


def test_a_lake_is_drawn_when_its_bed_is_out_of_view(on_either):
    terrain = on_either(basin(), **RED)
    terrain.lake(64, 64, 18)
    camera = pt.Camera((64, 19, 64), (64, 18, 56), fov=4)
    assert is_water(seen(terrain, camera, (32, 32))).all()
    terrain.props.add(raft := pt.Prop(pt.Model.box((9, 0.1, 30), color="red"), (64, 17.5, 56)))
    with_surface = seen(terrain, camera, (32, 32))
    raft.kill()
    assert with_surface[..., 2].min() > 80  # the sky's image, over a thing that has no blue


def test_an_eye_in_a_lake_is_under_water_and_one_beside_it_is_not(on_gpu):
    terrain = on_gpu(basin(), **RED)
    terrain.lake(64, 64, 10)
    wall = [seen(terrain, pt.Camera((64, y, 64), (64, y - 1, 50), fov=2), (8, 8)) for y in (9.9, 5)]
    assert all(is_water(each).all() for each in wall)
    bank = seen(terrain, pt.Camera((64, 10.1, 64), (64, 14, 34), fov=2), (8, 8))
    assert not is_water(bank).any()


def test_a_thing_in_a_lake_fades_by_its_own_depth(on_gpu):
    terrain, reds = on_gpu(basin(), **RED), []
    terrain.lake(64, 64, 10)
    for top in 9.95, 9.5, 5:
        terrain.props.add(
            prop := pt.Prop(pt.Model.box((4, 0.1, 4), color="red"), (64, top - 0.1, 64))
        )
        reds.append(from_above(terrain, width=2)[..., 0].mean())
        prop.kill()
    assert reds[0] > reds[1] + 30 > reds[2] + 60


def test_the_surface_moves_at_the_speed_of_the_current(on_gpu):
    terrain, strips = stream(on_gpu, **RED), []
    for terrain.look.time in 0.9, 1.1:
        strips.append(from_above(terrain, width=4)[..., 0].astype(float))
    first, second = (each - ndimage.uniform_filter(each, 15) for each in strips)
    alike = np.fft.irfft2(np.fft.rfft2(second) * np.fft.rfft2(first).conj())
    down, across = (np.array(np.unravel_index(alike.argmax(), alike.shape)) + 64) % SIDE - 64
    speed = np.array([across, down]) * (4 / SIDE) / 0.2
    assert speed == pytest.approx(terrain.get_flow(64, 64), abs=0.6)
    assert speed[0] > 1


def test_a_river_foams_where_it_is_steep(on_gpu):
    calm, steep = (
        (from_above(stream(on_gpu, fall, **RED), width=6)[..., :3].min(axis=2) > 150).mean()
        for fall in (0.01, 0.6)
    )
    assert calm < 0.1
    assert steep > 0.4


def test_a_river_meets_the_sea_with_no_seam(on_either):
    terrain = stream(on_either, 0.1, water_level=0, **RED)
    line = from_above(terrain, (100, 64), 40)[54:74, :, :3].mean(axis=0)
    assert is_water(line).all()
    assert np.abs(np.diff(line, axis=0)).max() < 16


def test_shores_have_their_sand_and_no_plant_stands_there(on_gpu):
    palette = [pt.Material("green", mottle=0), pt.Material("red", height=(-9, 0.02), mottle=0)]
    terrain = stream(on_gpu, palette=palette, shadows=False, haze=0)
    x, z = np.meshgrid(*[56 + (np.arange(SIDE) + 0.5) * 24 / SIDE - 12] * 2)
    bare, sand = from_above(terrain, (56, 56), 24), terrain.get_material(x, z) == palette[1]
    shore = ndimage.binary_erosion(sand & np.isnan(terrain.get_water_level(x, z)))
    assert shore.sum() > 100
    assert (bare[..., 0] > bare[..., 1])[shore].all()
    assert (bare[..., 0] < bare[..., 1])[ndimage.binary_erosion(~sand, iterations=2)].all()

    terrain.look.foliage = [pt.Foliage(pt.Model.box((0.4, 1, 0.4)), spacing=1, size=1, clump=0)]
    planted = np.abs(from_above(terrain, (56, 56), 24) - bare).max(axis=2) > 40
    assert planted[~sand].mean() > 0.05
    assert not planted[ndimage.binary_erosion(sand, iterations=3)].any()


def test_a_sea_alone_loads_no_code_for_rivers(shared_terrain):
    code = """if True:
        import sys, pygame_terrain as pt
        land, look = pt.generate(17, pt.Noise()), pt.Look(water_level=0)
        with pt.Terrain(land, offscreen=True, look=look) as it:
            it.render(pt.Camera((8, 9, 20), (8, 0, 8)), (8, 8))
        print([name for name in sys.modules if ".inland." in name or "terrain.water" in name])"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"
