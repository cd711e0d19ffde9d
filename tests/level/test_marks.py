"""Paint and roads on a Terrain, and how they are undone."""

import numpy as np
import pytest

import pygame_terrain as pt
from support import flat, hills, paint_of

CAMERA = pt.Camera((20, 60, 90), (20, 0, 20))
SOOT, CHALK, SPOT = pt.Material("black"), pt.Material("white"), pt.Brush(30, 30, 9, hardness=0.8)


def is_painted(terrain):
    return bool(paint_of(terrain))


def test_a_scorch_mark_is_undone_with_its_crater(on_gpu):
    terrain, changes = on_gpu(land := hills(65)), []
    bare, terrain.on_change = terrain.get_material(30, 30), changes.append
    for _ in range(3):
        terrain.apply(pt.Raise(-2), brush=pt.Brush(30, 30, 4), merge=bool(changes))
        terrain.paint(SOOT, SPOT, merge=True)
    crater = terrain.heightmap
    assert terrain.get_material([30, 37, 45], 30).tolist().count(SOOT) == 2
    terrain.undo()
    assert (terrain.heightmap, terrain.get_material(30, 30)) == (land, bare)
    assert changes[-1] == changes[1]
    assert changes[1].contains([21, 39, 45], 30).tolist() == [True, True, False]
    terrain.redo()
    assert (terrain.heightmap, terrain.get_material(30, 30)) == (crater, SOOT)


def test_a_change_of_paint_lies_within_the_map(on_gpu):
    terrain, changes = on_gpu(flat(9, 7)), []
    terrain.on_change = changes.append
    terrain.paint("red", pt.Brush(4, 4, 99))
    terrain.paint("red", pt.Brush(-400, 4, 9))
    assert changes == [pt.Change(0, 0, 8, 6, slice(0, 7), slice(0, 9))]


def test_a_stroke_of_paint_costs_its_area_once_and_stands_alone(shared_terrain):
    with pt.Terrain(flat(65, 65), offscreen=True, undo_bytes=600_000) as terrain:
        terrain.paint(CHALK, SPOT)
        terrain.paint(None, pt.Brush(60, 5, 2))  # there is nothing here to rub out
        for n in range(40):
            terrain.paint(SOOT, pt.Brush(30, 30 + n / 9, 9, 0.2), merge=True)
        assert terrain.get_material(30, 30) == SOOT
        assert (terrain.undo(), terrain.get_material(30, 30)) == (True, CHALK)
        assert (terrain.undo(), is_painted(terrain)) == (True, False)


@pytest.mark.parametrize(
    ("change", "stays"),
    [
        (lambda terrain: terrain.apply(pt.Box()), True),
        (lambda terrain: terrain.apply(pt.Raise()), True),
        (lambda terrain: terrain.apply(pt.Resize(20)), True),
        (lambda terrain: setattr(terrain, "heightmap", flat(65, 65)), False),
        (lambda terrain: (terrain.regenerate(pt.Noise()).result(60), terrain.wait(CAMERA)), False),
    ],
    ids=["filter", "step", "resize", "assignment", "regeneration"],
)
def test_paint_stays_until_the_land_is_new(on_gpu, change, stays):
    terrain = on_gpu(hills(65))
    terrain.paint(SOOT, SPOT)
    change(terrain)
    assert (terrain.get_material(30, 30) == SOOT) == stays
    terrain.paint(CHALK, SPOT, merge=True)
    assert (terrain.undo(), terrain.get_material(30, 30)) == (True, SOOT)
    assert (terrain.redo(), terrain.get_material(30, 30)) == (True, CHALK)


def test_a_road_is_one_change(on_gpu):
    terrain, changes = on_gpu(land := hills(129)), []
    terrain.on_change = changes.append
    terrain.road([(10, 60), (120, 60)], 6, material=SOOT)
    road, (change,) = terrain.heightmap, changes
    assert np.ptp(road.heights[58:63, 70]) < 1e-3 < np.ptp(land.heights[58:63, 70])
    assert terrain.get_material(70, 60) == SOOT
    z, x = (road.heights != land.heights).nonzero()
    assert change.contains(x, z).all()
    assert not change.contains(70, 20)
    assert (terrain.undo(), terrain.heightmap, is_painted(terrain)) == (True, land, False)
    assert (terrain.redo(), terrain.heightmap) == (True, road)


def test_a_refused_road_changes_nothing(on_gpu):
    terrain = on_gpu(land := hills(65))
    with pytest.raises(ValueError, match="colo"):
        terrain.road([(10, 30), (60, 30)], 6, material="no such")
    assert (terrain.heightmap, is_painted(terrain)) == (land, False)


def test_paint_and_water_clear_foliage(on_gpu):
    land, trees = hills(65), pt.Foliage(pt.Model.box(), spacing=2, clump=0)
    everywhere = trees.points(land, (0, 0, 64, 64))
    x, y, z = everywhere.T
    terrain = on_gpu(land, water_level=float(np.median(y)))
    terrain.paint(SOOT, pt.Brush(30, 30, 20, hardness=1))
    away = np.hypot(x - 30, z - 30) - 20
    left = np.isin(x + 1j * z, trees.points(terrain, (0, 0, 64, 64)) @ (1, 0, 1j))
    clear_cut = np.abs(away) > 0.1
    assert (left == ((y >= np.median(y)) & (away > 0)))[clear_cut].all()
