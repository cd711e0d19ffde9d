"""Water on a Level: the questions that know of it, lakes and rivers by hand, and live water."""

import pickle
import re

import numpy as np
import pytest
from scipy import ndimage

import pygame_terrain as pt
from pygame_terrain.land.ground import land_of
from pygame_terrain.water import pipes
from waters import places, surface, tallest_wall, valley, volume

X, Z = np.meshgrid(np.arange(81.0), np.arange(61.0))
AWAY = np.hypot(X - 25, Z - 30)


def crater():
    """A bowl with its rim at about 12, on land that falls to the east."""
    return pt.Level(pt.Heightmap(np.minimum(4 + AWAY**2 / 18, 12 - 0.2 * (X - 40).clip(0))))


def test_a_level_adds_its_sea_and_the_shore_is_where_the_land_cuts_the_surface():
    land, level = valley(), pt.Level(valley(), look=pt.Look(water_level=0))
    x, z = np.random.default_rng(0).uniform(0, 128, (2, 20_000))
    heights, own, both = (
        land.get_height(x, z),
        land.get_water_level(x, z),
        level.get_water_level(x, z),
    )
    np.testing.assert_array_equal(both, np.fmax(own, np.where(heights < 0, 0, np.nan)))
    assert 0 < np.nanmin(own - heights) < 0.002
    i = np.flatnonzero(land.get_flow(x, z)[:, 0])[0]
    one_by_one = [level.get_water_level(*point) for point in zip(x[:600], z[:600], strict=True)]
    np.testing.assert_array_equal(one_by_one, both[:600])
    assert np.array_equal(land.get_flow(x[i], z[i]), land.get_flow(x, z)[i])
    assert not land.get_flow(x, z)[np.isnan(own)].any()


def test_a_lake_fills_its_hollow_drains_and_is_one_step_of_undo():
    level, changes = crater(), []
    level.on_change = changes.append
    level.lake(25, 30, 9)
    np.testing.assert_array_equal(surface(level), np.where(4 + AWAY**2 / 18 < 9, 9, np.nan))
    assert not changes[0].heights
    assert changes[0].contains(X, Z)[~np.isnan(surface(level))].all()
    level.lake(25, 30, 6)
    assert np.nanmax(surface(pickle.loads(pickle.dumps(level)))) == 6
    level.lake(25, 30, None)
    assert level.heightmap == crater().heightmap
    assert level.undo()
    assert level.undo()
    assert level.get_water_level(25, 30) == 9


def test_a_lake_that_would_spill_names_the_level_that_holds():
    level = crater()
    with pytest.raises(ValueError, match="would spill") as error:
        level.lake(25, 30, 13)
    assert not level.undo()
    level.lake(25, 30, float(re.search(r"holds is ([\d.]+)", str(error.value))[1]))
    assert level.get_water_level(25, 30) == 12


def test_a_drawn_river_runs_down_through_a_rise_and_into_a_lake():
    level = pt.Level(pt.Heightmap(20 - 0.2 * X + 4 * np.exp(-((X - 30) ** 2) / 20)))
    level.apply(pt.Raise(-8), brush=pt.Brush(65, 30, 12))
    level.lake(65, 30, 3)
    before = level.heightmap
    level.river([(5, 10), (30, 30), (65, 30)], 5)
    along = np.linspace(6, 64, 200)
    across = np.interp(along, (5, 30), (10, 30))
    assert (np.diff(level.get_water_level(along, across)) < 1e-3).all()
    assert (level.get_flow(along, across)[along < 50, 0] > 0).all()
    assert np.isfinite(surface(level)[:, 42]).sum() == 5
    assert tallest_wall(level, -np.inf) == 0
    assert level.undo()
    assert level.heightmap == before


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda level: level.river([(75, 5), (45, 5)], 3), "reverse the points"),
        (lambda level: level.river([(5, 5)], 3), "points that are apart"),
        (lambda level: level.river([(5, 5), (500, 5)], 3), "on the map"),
        (lambda level: level.river([(5, 5), (50, 5)], 0), "width"),
        (lambda level: level.lake(25, 30, 3), "would not cover"),
        (lambda level: level.lake(70, 30, 8), "no hollow"),
        (lambda level: level.lake(25, 30, np.nan), "level"),
        (lambda level: level.flow(365 * 86_400), "up to 600 seconds"),
        (lambda level: level.flow(-1), "seconds"),
        (lambda level: level.pour(np.inf, pt.Brush(5, 5, 3)), "depth"),
        (lambda level: level.find_path((1, 1), (9, 9), max_depth=-1), "max_depth"),
        (lambda level: pt.Level(pt.World()).flow(1), "is for a map"),
        (lambda level: pt.Level(pt.World()).pour(1, pt.Brush(0, 0, 3)), "is for a map"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(call, message):
    level = crater()
    with pytest.raises(ValueError, match=message):
        call(level)
    assert not level.undo()


def test_a_brush_widens_a_lake_at_its_own_level():
    level = crater()
    level.lake(25, 30, 9)
    level.apply(pt.Raise(-6), brush=pt.Brush(14, 30, 6))
    assert level.get_water_level(13, 30) == 9 == np.nanmin(surface(level))


def test_a_cut_dam_drains_the_lake_into_a_crater_and_no_water_is_lost():
    level = crater()
    level.apply(pt.Flatten(-4), brush=pt.Brush(60, 30, 16, hardness=0.7))
    level.lake(25, 30, 10)
    level.apply(pt.Flatten(6), brush=pt.Brush.along([(30, 30), (47, 30)], 4, hardness=0.6))
    level.apply(pt.Flatten(-4), brush=pt.Brush(51, 30, 5, hardness=0.7))
    before = volume(level)
    level.flow(40)
    assert level.get_water_level(25, 30) == pytest.approx(6, abs=0.15)
    assert level.get_water_level(60, 30) > -3.5
    assert volume(level) == pytest.approx(before, rel=0.01)


def test_poured_water_comes_level_whatever_the_frame_rate():
    results = []
    for frames in [8.0], [1 / 144] * 288 + [6.0], np.random.default_rng(0).dirichlet([1] * 60) * 8:
        level = crater()
        level.pour(3, pt.Brush(28, 30, 5))
        before = volume(level)
        for seconds in frames:
            level.flow(seconds, merge=True)
        results.append(surface(level))
    assert volume(level) == pytest.approx(before, rel=0.01)
    assert np.nanstd(results[0]) < 0.02
    np.testing.assert_allclose(results[1:], [results[0]] * 2, atol=1e-5)
    assert level.undo()
    assert np.isnan(surface(level)).all()


def test_left_alone_nothing_changes_and_a_flood_runs_off():
    level = pt.Level(valley(), look=pt.Look(water_level=0))
    level.flow(2)
    np.testing.assert_allclose(surface(level.heightmap), surface(valley()), atol=0.011)
    before = volume(level)
    level.flow(1, rain=0.1)
    assert 0.5 < (volume(level) - before) / (0.1 * (valley().heights > 0).sum()) <= 1


def test_working_out_only_what_moves_gives_what_the_whole_map_would(monkeypatch):
    results = []
    for spread in pipes.SPREAD, 1000:
        monkeypatch.setattr(pipes, "SPREAD", spread)
        level = pt.Level(valley(), look=pt.Look(water_level=0))
        rows, columns = np.nonzero(surface(valley()) > 1)
        for i in 10, len(rows) // 2, -10:
            level.flow(0.1)
            level.pour(1, pt.Brush(columns[i], rows[i], 3))
            for _ in range(8):
                level.flow(1 / 30)
            level.apply(pt.Raise(-2), brush=pt.Brush(columns[i] + 4, rows[i], 4))
            level.flow(0.1)
            level.look.water_level += 0.2 * (i < 0)
        level.flow(0.1)
        results.append(level.heightmap)
    assert results[0] == results[1]


def test_a_dammed_river_pools_and_runs_over_the_dam():
    level = pt.Level(pt.Heightmap(20 - 0.1 * X + 0.5 * np.abs(Z - 30)))
    level.river([(2, 30), (80, 30)], 5)
    level.apply(pt.Raise(3), brush=pt.Brush.along([(50, 10), (50, 50)], 4))
    assert np.isnan(level.get_water_level(50, 30))
    before = level.get_water_level(44, 30)
    level.flow(20)
    assert level.get_water_level(44, 30) > before + 1
    assert level.get_flow(51, 30)[0] > 0


def test_a_path_keeps_out_of_deep_water():
    level = crater()
    level.lake(25, 30, 9)
    assert len(level.find_path((5, 30), (45, 30), max_slope=90)) == 2
    for most in 0, 2:
        path = level.find_path((5, 30), (45, 30), max_slope=90, max_depth=most)
        x, _, z = np.linspace(path[:-1], path[1:], 100).T
        assert (
            most - 1
            < np.nanmax([*(level.get_water_level(x, z) - level.get_height(x, z)).flat, 0])
            <= most
        )
    assert level.find_path((5, 30), (25, 30), max_slope=90, max_depth=1) is None
    level.look.water_level = 8
    assert level.find_path((45, 5), (79, 5), max_depth=1) is None


def test_shores_are_sand_with_no_plants_and_maps_show_the_water():
    level = pt.Level(valley(), look=pt.Look(water_level=0, foliage="temperate"))
    wet, dry = (
        ~np.isnan(surface(valley())),
        pt.Level(pt.Heightmap(valley().heights), look=level.look),
    )
    x, z = (
        each[wet & (valley().heights > 2) & (level.get_slope(*places(level)) < 30)]
        for each in places(level)
    )
    sand = pt.PALETTES["temperate"][3]
    assert set(level.get_material(x, z)) == {sand} == {level.get_material(x[0], z[0])}
    assert sand not in set(dry.get_material(x, z))
    for land, expected in (level, False), (dry, True):
        feet = np.array([plant.point for plant in land.plants((40, 30, 50, 50))])
        assert np.isfinite(valley().get_water_level(*feet.T[::2])).any() == expected

    import pygame

    for size, step in (None, 1), ((40, 32), 4):
        red, _, blue = pygame.surfarray.array3d(pt.shaded_map(valley(), size=size)).T.astype(int)
        shown, there = (
            blue > red + 40,
            ndimage.maximum_filter(wet, step)[step // 2 :: step, step // 2 :: step],
        )
        assert shown[there].mean() > 0.95
        assert step > 1 or not shown[~there].any()


@pytest.mark.parametrize(
    "step", [pt.Gaussian(3), pt.Box(passes=9), pt.ThermalErosion(5, angle=5)], ids=repr
)
def test_the_gpu_smooths_round_rivers_as_the_cpu_does(step):
    with pt.Terrain(valley(), offscreen=True) as terrain:
        terrain.apply(step, step)
        terrain.apply(step)
        assert land_of(terrain).pending
        np.testing.assert_allclose(
            terrain.heightmap.heights, valley().apply(step, step, step).heights, atol=1e-4
        )
        np.testing.assert_array_equal(surface(terrain), surface(valley()))


def test_pick_meets_the_surface_from_above_and_below():
    level = crater()
    level.lake(25, 30, 9)
    with pt.Terrain(level, offscreen=True) as terrain:
        for start in (25, 50, 30), (-20, 40, 3), (26, 5, 31):
            found = terrain.pick(start, np.subtract((25, 9, 30), start))
            assert found.point == pytest.approx((25, 9, 30))
        assert terrain.pick((35, 50, 30), (0, -1, 0)).point[1] == pytest.approx(
            level.get_height(35, 30)
        )
        assert terrain.pick((25, 50, 30), (0, -1, 0), 40) is None
