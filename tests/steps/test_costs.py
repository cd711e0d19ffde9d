"""Filters and Resize: memory in proportion, progress within a pass, and any number of cores."""

import tracemalloc

import numpy as np
import pytest

import pygame_terrain as pt
from support import assert_same_land, rough


@pytest.mark.parametrize(
    ("before", "after"), [((2, 8193), (8193, 2)), ((8193, 3), (3, 8193)), ((2049, 2049), (2, 2))]
)
def test_resizing_takes_memory_in_proportion(before, after):
    def ramp(size):
        return np.add.outer(np.linspace(0, 7, size[1]), np.linspace(0, 3, size[0]))

    land = pt.Heightmap(ramp(before))
    tracemalloc.start()
    try:
        resized = land.apply(pt.Resize(after))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 5e6 + 2 * land.heights.nbytes
    assert_same_land(resized, ramp(after))


@pytest.mark.parametrize(
    "step",
    [
        pt.SmartBlur(size=3),
        pt.Matrix([[1, 0, 2], [0, 1, 0], [3, 1, 0]]),
        pt.Box(),
        pt.Gaussian(9),
        pt.Band(),
        pt.ThermalErosion(1),
        pt.Resize(1500),
    ],
    ids=lambda step: type(step).__name__,
)
def test_one_pass_reports_as_it_goes_and_can_be_cancelled(step, monkeypatch):
    monkeypatch.setattr("pygame_terrain.progress.INTERVAL", 0)
    monkeypatch.setattr("pygame_terrain.parallel.cores", lambda: 1)
    land, seen = rough(1025, 1025), []
    land.apply(step, progress=seen.append)
    assert 0 <= np.diff(seen).min() <= np.diff(seen).max() <= 0.5

    def cancel(fraction):
        if 0 < fraction < 1:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        land.apply(step, progress=cancel)


@pytest.mark.parametrize("edges", ["renormalize", "wrap"])
def test_a_blur_is_the_same_on_any_number_of_cores(edges, monkeypatch):
    land, results = rough(1100, 900).apply(pt.Raise(100)), []
    for cores in 1, 5:
        monkeypatch.setattr("pygame_terrain.parallel.cores", lambda cores=cores: cores)
        results.append(land.apply(pt.Box(edges=edges), pt.Gaussian(edges=edges)))
    assert results[0] == results[1]


class Abandoned(Exception):
    pass


@pytest.mark.parametrize(
    "step",
    [
        pt.HydraulicErosion(100_000),
        pt.ThermalErosion(500),
        pt.SmartBlur(size=127, passes=8),
        pt.Where(pt.NeighborAverage(passes=500), slope=(0, 30)),
        pt.Circles(10**6),
        pt.Fault(10**6),
        pt.Fault(10**6, profile="sine"),
    ],
    ids=lambda step: type(step).__name__,
)
def test_a_slow_step_on_a_world_can_be_abandoned_as_it_goes(step, monkeypatch):
    """Work is measured as the memory that is taken between two reports, which needs no clock."""
    monkeypatch.setattr("pygame_terrain.progress.INTERVAL", 0)
    monkeypatch.setattr("pygame_terrain.parallel.cores", lambda: 1)
    world, taken, held = pt.World(pt.Noise(octaves=1), step), [], 0

    def abandon(fraction):
        nonlocal held
        now, peak = tracemalloc.get_traced_memory()
        taken.append(peak - held)
        held = now
        tracemalloc.reset_peak()
        if len(taken) == 60:
            raise Abandoned

    tracemalloc.start()
    try:
        with pytest.raises(Abandoned):
            world.region((0, 0), 9, progress=abandon)
    finally:
        tracemalloc.stop()
    assert max(taken) < 100e6
