"""What lies under the sea, shadows on it, and the view from below."""

import numpy as np
import pygame
import pytest

import pygame_terrain as pt
from pygame_terrain.gpu import programs
from seeing import looking_down, seen
from support import flat

SAND = [pt.Material("tan", mottle=0)]
SIZE = (64, 64)


@pytest.fixture
def sea(on_gpu):
    """`sea(depth, quality, *props, **look)`: a Terrain whose bed is level, but for one far peak."""
    terrain = on_gpu(flat(2, 2))

    def put(depth, quality, *props, **look):
        heights = np.full((129, 129), -depth)
        heights[0, 0] = 30  # murk goes by the land's relief
        on_gpu(pt.Heightmap(heights), quality, water_level=0, palette=SAND, **look).props.empty()
        terrain.props.add(*props)
        return terrain

    yield put
    terrain.props.empty()


def middle(terrain):
    return seen(terrain, looking_down((64, 64), 8), SIZE)[28:36, 28:36, :3].mean(axis=(0, 1))


def slab(top, **options):
    return pt.Prop(pt.Model.box((4, 0.1, 4), color="red"), (64, top - 0.1, 64), **options)


@pytest.mark.parametrize("options", [{}, {"lit": False}, {"tint": (255, 255, 255, 250)}])
def test_a_thing_fades_by_its_own_depth_and_not_by_the_beds(sea, options):
    shallow, deep = (middle(sea(bed, "low", slab(-0.05, **options))) for bed in (1.0, 8.0))
    assert deep[0] > 2 * deep[2]
    assert np.abs(deep - shallow).max() < 12
    reds = [middle(sea(8.0, "low", slab(-depth, **options)))[0] for depth in (0.05, 0.5, 2, 7)]
    assert (np.diff(reds) < -5).all()
    assert abs(reds[-1] - middle(sea(8.0, "low"))[0]) < 6


def test_a_sprite_fades_from_the_surface_down(sea):
    picture = pygame.Surface((8, 8))
    picture.fill("red")
    camera, sprite = pt.Camera((64, 3, 76), (64, -2, 64)), pt.Prop(picture, (64, -4, 64), size=4)
    reds = seen(sea(8.0, "low", sprite), camera, SIZE)[:, 32, 0]
    top, foot = (reds[int(camera.project((64, y, 64), SIZE)[1])] for y in (-0.4, -3.6))
    assert top > foot + 60


def test_a_cave_in_dry_land_has_no_water_however_low_it_lies(sea):
    terrain = sea(-2.0, "low", slab(-3))
    terrain.cut_hole(pt.Brush(64, 64, 3))
    flooded = middle(terrain)
    terrain.look.water_level = None
    assert np.abs(flooded - middle(terrain)).max() < 5


@pytest.mark.parametrize("quality", ["low", "medium"])
def test_a_prop_shades_the_surface_over_a_deep_bed(sea, quality):
    sun = {"sun_azimuth": 270, "sun_elevation": 45}
    roof = pt.Prop(pt.Model.box((4, 0.2, 4)), (58, 6, 64))
    shaded, clear = (middle(sea(25.0, quality, *props, **sun)) for props in ([roof], []))
    assert shaded.sum() < 0.88 * clear.sum()


@pytest.mark.parametrize("quality", ["low", "medium"])
def test_from_below_one_sees_the_sky_the_sun_and_ripples(sea, quality):
    terrain = sea(8.0, quality, sun_azimuth=0, sun_elevation=60, clouds=0)
    up = pt.Camera((64, -0.3, 64), (64, 1.43, 63))
    picture = seen(terrain, up, SIZE)[..., :3]
    deep = seen(terrain, pt.Camera((64, -4, 64), (64, -4, 0)), SIZE)[32, 32, :3]
    assert picture[30:34, 30:34].mean() > 200
    assert picture[:8, :8, 2].mean() > deep[2] + 30
    terrain.look.time = 3
    assert np.abs(seen(terrain, up, SIZE)[..., :3] - picture).mean() > 1


def test_sunlight_plays_on_the_bed(sea):
    terrain, camera = sea(2.0, "low", sun_elevation=70), pt.Camera((64, -0.5, 64), (64, -2, 63))
    before = seen(terrain, camera, SIZE)
    terrain.look.time = 3
    assert np.abs(seen(terrain, camera, SIZE) - before).max() > 20


def test_dry_land_compiles_no_water_and_a_dive_compiles_nothing(monkeypatch):
    compiled, source = [], programs.source

    def noting(name, defines, constants):
        compiled.extend([(name, defines)] * bool(constants))
        return source(name, defines, constants)

    monkeypatch.setattr(programs, "source", noting)
    with pt.Terrain(flat(33, 33, -4), offscreen=True, quality="low") as terrain:
        terrain.render(above := pt.Camera((16, 3, 30), (16, 0, 0)), SIZE)
        assert compiled
        for name, defines in compiled:
            assert not (name.startswith("water/") or defines.get("SEA") or defines.get("INLAND"))
        terrain.look.water_level = 0
        terrain.render(above, SIZE)
        compiled.clear()
        terrain.render(pt.Camera((16, -1, 30), (16, 0, 0)), SIZE)
        assert not compiled
