"""Holes, against a plain array of cells and a mesh with those cells left out."""

import io

import numpy as np
import pygame
import pytest

import pygame_terrain as pt
from seeing import BARE, looking_down, seen
from support import flat, hills, pixels

MAP = pt.generate(81, pt.Noise(), pt.Relief(0.15), seed=1, cell_size=(1, 0.5), origin=(-40, -20))
WORLD = pt.World(pt.Noise(), pt.Relief(0.15), seed=1, cell_size=(1, 0.5), span=80)
LANDS = pytest.mark.parametrize("land", [MAP, WORLD], ids=["map", "world"])
PIT, TRENCH = pt.Brush(3, 2, 14), pt.Brush.along([(-30, -9), (25, -12)], 1.7, hardness=1)
X, Z = np.meshgrid(np.arange(-39.5, 40), np.arange(-19.75, 20, 0.5))  # the centres of the cells
ALONG = ((X + 30) * 55 - (Z + 9) * 3).clip(0, 3034) / 3034
CUT = (np.hypot(X - 3, Z - 2) <= 7) | (np.hypot(X + 30 - 55 * ALONG, Z + 9 + 3 * ALONG) <= 1.7)


def holed(land, **look):
    level = pt.Level(land, look=pt.Look(**look))
    level.cut_hole(PIT)
    level.cut_hole(TRENCH, merge=True)
    return level


@LANDS
def test_whole_cells_are_cut_filled_undone_and_saved(land):
    level, changes = holed(land), []
    for x, z in (0, 0), (0.49, -0.24), (-0.49, 0.24):
        assert (level.is_hole(X + x, Z + z) == CUT).all()
    assert list(map(level.is_hole, X[44], Z[44])) == CUT[44].tolist()
    assert (level.is_hole(999, 2), level.get_height(3, 2)) == (False, land.get_height(3, 2))
    level.save(file := io.BytesIO())
    assert np.load(io.BytesIO(file.getvalue()))["level"] == 2
    assert (pt.Level.load(io.BytesIO(file.getvalue())).is_hole(X, Z) == CUT).all()

    level.on_change = changes.append
    level.fill_hole(PIT)
    level.fill_hole(PIT)
    (change,), filled = changes, CUT & ~level.is_hole(X, Z)
    assert (filled == (np.hypot(X - 3, Z - 2) <= 7)).all()
    assert change.contains(X[filled], Z[filled]).all()
    assert not (change.heights or change.contains(-20, 0))
    assert (level.undo(), (level.is_hole(X, Z) == CUT).all()) == (True, True)
    assert (level.undo(), level.is_hole(X, Z).any()) == (True, False)


def test_holes_stay_through_steps_and_go_with_the_land():
    level = holed(MAP)
    for step in pt.Box(), pt.Resize(161):
        level.apply(step)
        assert (level.is_hole(X, Z) == CUT).all()
    level.heightmap = MAP
    assert not level.is_hole(X, Z).any()


def test_bad_holes_change_nothing():
    level = holed(WORLD)
    for error, use in {
        "smaller brush": lambda: level.cut_hole(pt.Brush(0, 0, 1e9)),
        "must be a Brush": lambda: level.fill_hole((3, 2)),
        "NaN": lambda: level.is_hole(np.nan, 0),
    }.items():
        with pytest.raises((ValueError, TypeError), match=error):
            use()
    assert (level.is_hole(X, Z) == CUT).all()
    level.fill_hole(pt.Brush(0, 0, 1e9))
    assert not level.is_hole(X, Z).any()


def first_crossings(land, starts, lines):
    """How far along each line it first meets a triangle of a cell that is not cut."""
    x, z = X[~CUT] - 0.5, Z[~CUT] - 0.25
    first, east, last, south = (
        np.c_[x + i, land.get_height(x + i, z + j), z + j]
        for i, j in ((0, 0), (1, 0), (1, 0.5), (0, 0.5))
    )
    corner, u, v = np.r_[first, first], np.r_[east - first, south - first], np.r_[last, last]
    found = []
    for start, line in zip(starts, lines, strict=True):
        matrices = np.stack([u, v - corner, np.broadcast_to(-line, u.shape)], axis=2)
        a, b, t = np.linalg.solve(matrices, (start - corner)[..., None])[..., 0].T
        found.append(
            t[(a >= 0) & (b >= 0) & (a + b <= 1) & (t >= 0) & (t <= 1)].min(initial=np.inf)
        )
    return np.array(found)


@LANDS
def test_rays_and_sight_pass_through(land):
    level, random = holed(land), np.random.default_rng(0)
    starts, ends = random.uniform((-12, 0, -14), (16, 0, 12), (2, 60, 3))
    starts[:, 1] = land.get_height(starts[:, 0], starts[:, 2]) + random.uniform(0.1, 4, 60)
    ends[:, 1] = land.get_height(ends[:, 0], ends[:, 2]) - random.uniform(0.1, 4, 60)
    lengths = np.linalg.norm(lines := ends - starts, axis=1)
    expected = first_crossings(land, starts, lines) * lengths
    assert 8 < np.isinf(expected).sum() < 52
    np.testing.assert_allclose(level.raycast(starts, lines, lengths).distance, expected, atol=1e-6)
    hits = map(level.raycast, starts, lines, lengths.tolist())
    np.testing.assert_allclose(
        [hit.distance if hit else np.inf for hit in hits], expected, atol=1e-6
    )
    for a, b in (starts, ends), (ends, starts):
        assert level.can_see(a, b).tolist() == list(map(level.can_see, a, b))
        assert level.can_see(a, b).tolist() == np.isinf(expected).tolist()
    assert level.raycast((3, 99, 2), (0, -1, 0)) is None
    assert level.can_see((3, -99, 2), (30, -99, 2))
    assert not level.can_see((20, -99, 9), (30, -99, 9))


@LANDS
def test_paths_plants_scattering_and_maps_keep_out(land):
    level, trees = holed(land), pt.Foliage("conifer", spacing=1, clump=0)
    for leeway in 0, 6:
        path = level.find_path((-6, 2), (12, 2), max_slope=90, leeway=leeway)
        x, _, z = np.linspace(path[:-1], path[1:], 99).reshape(-1, 3).T
        assert not level.is_hole(x, z).any()
    with pytest.raises(ValueError, match="hole"):
        level.find_path((3, 2), (20, 2), max_slope=90)
    area = -40, -20, 80, 40
    x, _, z = (everywhere := trees.points(land, area)).T
    assert np.array_equal(trees.points(level, area), everywhere[~level.is_hole(x, z)])
    x, _, z = level.scatter(999, area=area).T
    assert not level.is_hole(x, z).any()
    black = ~pixels(pt.shaded_map(level, area=area, size=(80, 80)))[..., :3].any(axis=2)
    assert (black == CUT).all()


@LANDS
@pytest.mark.parametrize("quality", ["low", "medium"])
@pytest.mark.slow
def test_nothing_is_drawn_in_a_hole(on_either, land, quality):
    grass = pt.Foliage(pt.Model.box(0.1), spacing=0.7, size=0.1, clump=0)
    terrain = on_either(land, quality, **BARE, foliage=[grass])
    rug = pygame.Surface((2, 2))
    terrain.props.add(drape := pt.Prop(rug, (3, 2), size=30, drape=True))
    camera = looking_down((0, 0), 40, 20)
    try:
        terrain.wait(camera)
        terrain.cut_hole(PIT)
        terrain.cut_hole(TRENCH, merge=True)
        clear = seen(terrain, camera, (240, 240))[1::3, 1::3, 3] == 0
        assert (clear == CUT).all()
        assert terrain.pick((3, 99, 2), (0, -1, 0)) is None
        terrain.undo()
        assert seen(terrain, camera, (80, 80))[..., 3].all()
    finally:
        drape.kill()


@pytest.mark.parametrize("land", [flat(129, 129), pt.World(span=64)], ids=["map", "world"])
@pytest.mark.slow
def test_a_gap_in_a_wall_lets_the_sun_through(on_either, land):
    def light():
        terrain.wait(camera)
        return seen(terrain, camera, (64, 64))[[32, 8], 44, :3].mean(axis=1)

    terrain = on_either(land, **BARE, sun_azimuth=270, sun_elevation=25, palette=[pt.Material()])
    camera = looking_down((64, 64), 64)
    terrain.apply(pt.Raise(30), brush=pt.Brush.along([(60, -9), (60, 140)], 4, hardness=0.5))
    shaded = light()
    terrain.cut_hole(pt.Brush(60, 64, 14, hardness=1))
    behind_the_gap, elsewhere = light() - shaded
    assert behind_the_gap > 30 > 3 > abs(elsewhere)
    terrain.quality = "medium"
    assert light()[0] > shaded[0] + 30
    terrain.undo()
    assert abs(light()[0] - shaded[0]) < 15


def test_what_lies_behind_a_cut_hill_shows_and_a_cellar_is_dry(on_gpu):
    terrain = on_gpu(hills(129), **BARE, water_level=-99)
    terrain.apply(pt.Flatten(60), brush=pt.Brush.along([(0, 100), (128, 100)], 14, hardness=0.8))
    terrain.cut_hole(pt.Brush(64, 100, 16, hardness=1))
    camera = pt.Camera((64, 40, 126), (64, 0, 40))
    assert seen(terrain, camera, (64, 64))[32, 32, 3] == 255
    assert terrain.pick((64, 99, 100), (0, -1, 0)) is None
