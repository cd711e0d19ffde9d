import pickle
import tomllib

import numpy as np
import pytest
from scipy import ndimage

import pygame_terrain as pt
import reference
from support import assert_same_land, flat, rough

RING = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]])


@pytest.mark.parametrize("size", [(2, 2), (7, 3), (41, 30)])
def test_thermal_erosion_equals_its_definition_and_conserves_material(apply, size):
    land, step = rough(*size, cell_size=(2, 5)), pt.ThermalErosion(25, angle=30)
    result = apply(land, step)
    assert_same_land(result, reference.run(step, land.heights, (2, 5)), 50)
    assert result.heights.mean(dtype=float) == pytest.approx(
        land.heights.mean(dtype=float), abs=1e-4
    )


def test_a_spike_slumps_to_the_talus_angle_and_a_gentle_slope_stays(apply):
    spike = pt.Heightmap(np.pad([[300.0]], 15))
    steepest = np.abs(np.diff(apply(spike, pt.ThermalErosion(2000, angle=45)).heights)).max()
    assert steepest == pytest.approx(1, abs=0.01)
    ramp = pt.Heightmap([np.arange(20) * 0.9] * 5)
    assert apply(ramp, pt.ThermalErosion(angle=45)) == ramp


def pits(heights):
    return (heights < ndimage.minimum_filter(heights, footprint=RING))[1:-1, 1:-1].sum()


@pytest.fixture(scope="module", params=[0, 1, 2])
def eroded(request):
    before = pt.generate(193, pt.MidpointDisplacement(roughness=0.6), seed=request.param)
    return before.heights, before.apply(pt.HydraulicErosion(), seed=request.param).heights


def test_hydraulic_erosion_drains_the_land_within_its_range(eroded):
    before, after = eroded
    assert pits(before) > 100
    assert pits(after) < pits(before) / 2
    assert before.min() <= after.min() < after.max() <= before.max()
    assert np.corrcoef(before.ravel(), after.ravel())[0, 1] > 0.9


def test_hydraulic_erosion_grows_no_spikes(eroded):
    before, after = ((h - ndimage.maximum_filter(h, footprint=RING)).max() for h in eroded)
    assert after < 1.5 * before


def test_valleys_on_a_cone_do_not_follow_the_grid():
    z, x = np.mgrid[-96:97, -96:97]
    cone, radius = pt.Heightmap(60 - 0.5 * np.hypot(x, z)), np.hypot(x, z)
    worn = [cone.apply(pt.HydraulicErosion(), seed=seed).heights for seed in range(4)]
    gullies = np.mean([np.abs(h - ndimage.gaussian_filter(h, 2)) for h in worn], axis=0)
    flank, off_axis = (
        (radius > 25) & (radius < 85),
        np.abs((np.degrees(np.arctan2(z, x)) + 45) % 90 - 45),
    )
    by_direction = [gullies[flank & (off_axis // 15 == n)].mean() for n in range(3)]
    assert min(by_direction) > 0.05
    assert max(by_direction) < 1.5 * min(by_direction)


def test_a_rounding_error_does_not_move_a_river():
    land = pt.generate(129, pt.Noise(), seed=3)
    nudged = pt.Heightmap(np.nextafter(land.heights, rough(129, 129).heights * 1e6))
    first, second = (each.apply(pt.HydraulicErosion()).heights for each in (land, nudged))
    assert np.abs(first - second).max() < 1e-3 * np.ptp(first)


@pytest.mark.parametrize(
    "land", [rough(2, 2), rough(200, 3), rough(5, 140), flat(9, 9, 4)], ids=repr
)
def test_hydraulic_erosion_of_odd_maps(land):
    (low, high), result = land.height_range, land.apply(pt.HydraulicErosion(10))
    assert result.size == land.size
    assert low <= result.heights.min() <= result.heights.max() <= high


def test_keep_peaks_leaves_no_flat_summit():
    land = pt.generate(129, pt.Noise(), seed=3)
    cut, kept = (
        land.apply(pt.HydraulicErosion(keep_peaks=k), seed=3).heights for k in (False, True)
    )
    assert (cut == cut.max()).sum() > 20
    assert (kept == kept.max()).sum() == 1
    assert kept.max() == pytest.approx(land.heights.max())
    assert kept.min() >= land.heights.min()
    assert np.corrcoef(cut.ravel(), kept.ravel())[0, 1] > 0.99


def test_a_world_keeps_its_peaks_either_way(tmp_path):
    usual, kept = (
        pt.World(pt.Noise(), pt.HydraulicErosion(5, keep_peaks=k), span=64) for k in (False, True)
    )
    heights = kept.region((-50, -50), 100).heights
    assert (heights == heights.max()).sum() == 1
    np.testing.assert_array_equal(heights, usual.region((-50, -50), 100).heights)
    kept.save(tmp_path / "a.npz")
    assert pt.World.load(tmp_path / "a.npz") == kept != usual


def test_keep_peaks_is_stored_only_where_it_is_used(tmp_path):
    recipe = pt.Recipe(9, [pt.HydraulicErosion(), pt.HydraulicErosion(keep_peaks=True)])
    recipe.save(path := tmp_path / "a.toml")
    first = tomllib.loads(path.read_text())["steps"][0]
    assert first == {"type": "HydraulicErosion", "iterations": 60, "strength": 1}
    assert pt.Recipe.load(path) == recipe
    assert repr(recipe.steps[0]) == "HydraulicErosion(iterations=60, strength=1.0)"
    of_release_1_1 = (
        b"cpygame_terrain.steps.hydraulic\nHydraulicErosion\n)\x81"
        b"(Viterations\nI60\nVstrength\nF1.0\ndb."
    )
    assert pickle.loads(of_release_1_1) == recipe.steps[0]
