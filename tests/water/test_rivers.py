"""`Rivers` on a map, and what later steps, brushes and files do with its water."""

import io
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage

import pygame_terrain as pt
from waters import STEPS, check_rules, places, surface, tallest_wall, valley

SAMPLES = Path(os.environ.get("PYGAME_TERRAIN_SAMPLES", "no samples"))


@pytest.mark.parametrize("name", pt.Recipe.presets())
def test_rivers_keep_the_rules_on_every_preset(name):
    recipe = pt.Recipe.preset(name)
    steps = [step for step in recipe.steps if not isinstance(step, pt.Rivers)]
    land = pt.generate(65, *steps, pt.Resize(193), seed=1)
    check_rules(land := pt.Heightmap(3 * land.heights).apply(pt.Rivers()))
    level = pt.Level(land, look=pt.Look(water_level=0))
    level.flow(0.2)  # a current that ran into its bank would well up, as at a dam
    np.testing.assert_allclose(surface(level.heightmap), surface(land), atol=0.011)


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="needs PYGAME_TERRAIN_SAMPLES")
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["N44W072.hgt", "ogre_terrain.png"])
def test_rivers_keep_the_rules_on_real_land(name):
    land = pt.Heightmap.load(SAMPLES / name)
    check_rules(pt.Heightmap(land.heights[:400, :400], cell_size=land.cell_size).apply(pt.Rivers()))


def test_a_river_widens_and_runs_downhill_along_a_plain_valley():
    x, z = np.meshgrid(np.arange(300), np.arange(-40, 41))
    land = pt.Heightmap(40 - 0.1 * x + 0.4 * np.abs(z)).apply(pt.Rivers(density=0.3))
    level, middle = surface(land), np.s_[25:56]
    widths = (~np.isnan(level[middle])).sum(axis=0)
    assert 0 < np.median(widths[40:100]) < np.median(widths[130:190]) < np.median(widths[240:])
    assert (np.diff(np.nanmin(level[middle, 40:], axis=0)) <= 0).all()
    assert land.get_flow(*places(land))[middle, 40:, 0].mean(axis=0).min() > 0


def test_what_floats_seldom_runs_aground():
    land = valley()
    floats = np.stack(places(land), axis=-1)[land.get_flow(*places(land)).any(axis=-1)][::9]
    for _ in range(60):
        current = land.get_flow(*floats.T)
        floats += 0.5 * current / np.maximum(np.hypot(*current.T), 0.1)[:, None]
    floats = floats[((floats > 0) & (floats < land.extent)).all(axis=1)]
    is_dry = np.isnan(pt.Level(land, look=pt.Look(water_level=0)).get_water_level(*floats.T))
    assert is_dry.mean() < 0.02


def test_rounding_in_the_land_seldom_moves_a_river():
    land, moved = pt.generate(161, *STEPS, seed=2), 0
    wet = ~np.isnan(surface(land.apply(pt.Rivers())))
    for seed in range(12):
        noise = np.random.default_rng(seed).uniform(-1e-5, 1e-5, land.heights.shape)
        other = pt.Heightmap(land.heights + noise).apply(pt.Rivers())
        moved += (wet == np.isnan(surface(other))).sum() > 5
    assert moved <= 1


def test_other_processors_make_the_same_rivers_and_dry_land_loads_no_code_for_water():
    program = """
import sys, numpy as np, pygame_terrain as pt
steps = pt.Fault(200), pt.Circles(200), pt.Relief(0.12, submerged=0.1)
level = pt.Level(pt.generate(129, *steps, seed=3), look=pt.Look(water_level=0))
level.apply(pt.Box()), level.apply(pt.Raise(), brush=pt.Brush(9, 9, 5)), level.get_flow(1, 1)
assert not [name for name in sys.modules if name.startswith("pygame_terrain.water")]
land = level.heightmap.apply(pt.Rivers())
sys.stdout.buffer.write(land.get_water_level(*np.indices((129, 129))).tobytes())
"""
    features = np._core._multiarray_umath.__cpu_dispatch__ if np.__version__ >= "2" else []
    plain = {"NPY_DISABLE_CPU_FEATURES": " ".join(features), "OPENBLAS_CORETYPE": "Nehalem"}
    ours, theirs = (
        np.frombuffer(
            subprocess.check_output([sys.executable, "-c", program], env=os.environ | env)
        )
        for env in ({}, plain)
    )
    assert np.isfinite(ours).sum() > 300
    assert (np.isnan(ours) != np.isnan(theirs)).sum() <= 2
    assert np.nanmax(np.abs(ours - theirs)) < 0.01


@pytest.mark.parametrize(
    "heights",
    [
        np.zeros((40, 40)),
        np.full((9, 9), 5),
        -1 - np.eye(30),
        [[1, 2], [3, 4]],
        np.arange(400).reshape(2, -1),
    ],
    ids=["flat", "raised", "sunken", "tiny", "thin"],
)
def test_land_with_no_room_for_rivers_gets_a_sane_result(heights):
    before = pt.Heightmap(heights)
    land = before.apply(pt.Rivers())
    assert tallest_wall(land) == 0
    assert land == before or before.size == (200, 2)


def test_rivers_refuse_to_be_blended_in():
    with pytest.raises(ValueError, match="needs the whole land"):
        valley().apply(pt.Rivers(), brush=pt.Brush(50, 50, 10))
    with pytest.raises(ValueError, match="needs the whole land"):
        pt.World(pt.Noise(), pt.Where(pt.Rivers(), height=(0, 1)))
    with pytest.raises(ValueError, match="density"):
        pt.Rivers(density=0)


@pytest.mark.parametrize(
    "step",
    [
        pt.Gaussian(6),
        pt.Box(passes=30),
        pt.ThermalErosion(angle=5),
        pt.Flatten(-9),
        pt.Noise(),
        pt.Terrace(),
    ],
    ids=lambda step: type(step).__name__,
)
def test_other_steps_keep_clear_of_the_water(step):
    land, after = valley(), valley().apply(step)
    np.testing.assert_array_equal(surface(after), surface(land))
    far = ndimage.distance_transform_edt(np.isnan(surface(land))) > 12
    assert np.array_equal(after.heights[far], pt.Heightmap(land.heights).apply(step).heights[far])
    assert tallest_wall(after) == 0


@pytest.mark.parametrize("step", [pt.Raise(7), pt.Normalize(3, 90), pt.Relief(0.3)], ids=repr)
def test_steps_that_move_all_heights_carry_the_water(step):
    land, after = valley(), valley().apply(step)
    line = np.polynomial.Polynomial.fit(land.heights.ravel(), after.heights.ravel(), 1)
    np.testing.assert_allclose(surface(after), line(surface(land)), atol=1e-3)


@pytest.mark.parametrize("size", [(321, 257), (200, 150), (54, 43)])
def test_resizing_leaves_rivers_whole(size):
    land = valley().apply(pt.Resize(size))
    bodies = [
        ndimage.label(~np.isnan(surface(each)), np.ones((3, 3)))[1] for each in (land, valley())
    ]
    assert 0 < bodies[0] <= bodies[1]
    assert tallest_wall(land) <= 1e-5


def test_no_brush_leaves_a_wall_of_water():
    land, random = valley(), np.random.default_rng(5)
    rows, columns = np.nonzero(~np.isnan(surface(land)))
    for i in random.choice(len(rows), 25):
        brush = pt.Brush(
            *np.add((columns[i], rows[i]), random.uniform(-4, 4, 2)), random.uniform(2, 12)
        )
        land = land.apply(random.choice([pt.Raise(-5), pt.Raise(4), pt.Gaussian(3)]), brush=brush)
        assert tallest_wall(land) < 0.45


def test_water_is_kept_by_pickles_and_npz_and_other_formats_hold_the_bed(tmp_path):
    land, bed = valley(), pt.Heightmap(valley().heights)
    land.save(tmp_path / "a.npz")
    land.save(tmp_path / "a.npy")
    assert pickle.loads(pickle.dumps(land)) == land == pt.Heightmap.load(tmp_path / "a.npz") != bed
    assert pt.Level.load(tmp_path / "a.npz").heightmap == land
    assert pt.Heightmap.load(tmp_path / "a.npy") == bed
    assert np.load(tmp_path / "a.npz")["version"] == 2


@pytest.mark.parametrize(
    "damage",
    [
        lambda arrays: arrays.pop("water_tiles"),
        lambda arrays: arrays["water_places"].fill(0),
        lambda arrays: arrays["water_places"].__iadd__(5),
        lambda arrays: arrays["water_tiles"].fill(np.inf),
        lambda arrays: arrays["water_tiles"].fill(np.nan),
        lambda arrays: arrays.update(water_sea_level=np.float64(np.nan)),
        lambda arrays: [arrays.pop(name) for name in list(arrays) if "water" in name],
    ],
)
def test_damaged_water_is_refused(damage):
    pt.Level(valley()).save(file := io.BytesIO())
    arrays = dict(np.load(io.BytesIO(file.getvalue())))
    damage(arrays)
    np.savez(file := io.BytesIO(), **arrays)
    with pytest.raises(pt.FormatError, match="damaged"):
        pt.Level.load(io.BytesIO(file.getvalue()))


def test_a_recipe_holds_rivers_with_no_sea(tmp_path):
    recipe = pt.Recipe(65, [*STEPS, pt.Rivers(sea_level=None, width=2)])
    recipe.save(tmp_path / "a.toml")
    assert pt.Recipe.load(tmp_path / "a.toml") == recipe
