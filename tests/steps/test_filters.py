from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pygame_terrain as pt
import reference
from support import assert_same_land, flat, rough

EDGES = "renormalize", "keep", "wrap", "clamp"
WINDOWED = [
    pt.Box(),
    pt.Box(7),
    pt.Gaussian(1.3),
    pt.NeighborAverage(),
    pt.SmartBlur(30),
    pt.Matrix([[1, 2, 0, 4, 1], [0, 5, 9, 1, 2], [3, 0, 1, 0, 7]]),
    pt.Matrix(np.outer([1, 2, 5], [4, 1, 2, 0, 1])),
    pt.Matrix([[0, -1, 0], [-1, 12, -1], [0, -1, 0]]),
    pt.Matrix([[1, 0, 0]]),
]
SIZES = (2, 2), (3, 2), (2, 9), (5, 7), (37, 22)
CORNER = [[9, 0, 0], [0, 0, 0], [0, 0, 0]]


@pytest.mark.parametrize("edges", EDGES)
@pytest.mark.parametrize("step", WINDOWED, ids=lambda step: type(step).__name__)
@pytest.mark.slow
def test_windowed_filters_equal_their_definitions(apply, step, edges):
    for size in SIZES:
        for passes in 0, 1, 2, 7:
            land, each = rough(*size), replace(step, edges=edges, passes=passes)
            assert_same_land(apply(land, each), reference.run(each, land.heights))


@pytest.mark.parametrize("edges", EDGES)
@pytest.mark.parametrize("width", [1021, 1022, 1023, 1024, 1025])
@pytest.mark.slow
def test_large_maps_take_other_routes_to_the_same_result(apply, edges, width):
    land = rough(width, 601)
    for step in (
        pt.Box(edges=edges),
        replace(WINDOWED[6], edges=edges),
        pt.Box(passes=3, edges=edges),
    ):
        assert_same_land(apply(land, step), reference.run(step, land.heights), scale=50)


@pytest.mark.parametrize("k", [0, 0.003, 0.09, 0.1, 0.5, 0.75, 0.999, 1])
def test_band_equals_its_sweeps(apply, k):
    for size in *SIZES, (300, 5):
        for passes in 1, 4:
            land, step = rough(*size), pt.Band(k, passes=passes)
            assert_same_land(apply(land, step), reference.run(step, land.heights), scale=50)


@pytest.mark.parametrize("edges", EDGES)
@pytest.mark.parametrize(("size", "passes"), [((231, 220), 12), ((150, 41), 60), ((90, 30), 5000)])
@pytest.mark.slow
def test_many_passes_fused_equal_them_one_by_one(apply, edges, size, passes):
    land, step = rough(*size), pt.Box(passes=passes, edges=edges)
    assert_same_land(apply(land, step), reference.run(step, land.heights), scale=50)


@pytest.mark.parametrize(
    ("heights", "step", "expected"),
    [
        (CORNER, pt.Box(), [[2.25, 1.5, 0], [1.5, 1, 0], [0, 0, 0]]),
        (CORNER, pt.NeighborAverage(), [[4.5, 0.9, 0], [0.9, 0.5625, 0], [0, 0, 0]]),
        ([[0, 8, 0]] * 3, pt.Matrix([[0, 0, 0], [0.25, 0.75, 0], [0, 0, 0]]), [[0, 6, 2]] * 3),
        ([[0, 8, 0]] * 3, pt.Band(0.5), [[1.5, 3, 2]] * 3),
        ([[0, 0, 0, 0, 90]] * 3, pt.Box(), [[0, 0, 0, 30, 45]] * 3),
        ([[1, 2, 4]] * 2, pt.Matrix([[1, -1, 1]]), [[1, 3, 4]] * 2),  # the borders' weights cancel
    ],
)
def test_worked_values(apply, heights, step, expected):
    assert_same_land(apply(pt.Heightmap(heights), step), expected)


@pytest.mark.parametrize(("neighbour", "centre"), [(0, 10), (20, 11.25)])
def test_neighbor_average_of_a_spike(apply, neighbour, centre):
    land = pt.Heightmap([[neighbour, 0, 0], [0, 20, 0], [0, 0, 0]])
    assert apply(land, pt.NeighborAverage()).heights[1, 1] == pytest.approx(centre)


def test_level_ground_stays_exactly_level(apply):
    steps = [replace(step, edges=edges, passes=3) for step in WINDOWED for edges in EDGES]
    for step in *steps, pt.Band(), pt.Band(0.01), pt.ThermalErosion():
        assert (apply(flat(21, 13, 100), step).heights == 100).all(), step


def test_smart_blur_removes_noise_and_keeps_a_cliff(apply):
    cliff = np.repeat([[0.0] * 20 + [50.0] * 20], 30, axis=0)
    noisy = pt.Heightmap(cliff + np.random.default_rng(0).uniform(-0.5, 0.5, cliff.shape))
    assert np.abs(apply(noisy, pt.SmartBlur(5, passes=2)).heights - cliff).max() < 0.25


def test_a_games_own_step_can_filter_an_array_in_any_memory_order():
    class Turned:
        def apply(self, heights, context):
            return pt.Box().apply(heights.T, context).T

    land = rough(45, 31)
    assert_same_land(land.apply(Turned()), reference.run(pt.Box(), land.heights))


def test_a_chain_of_filters_and_other_steps(apply):
    land, filters = rough(45, 31), (pt.Box(), pt.Band(), pt.NeighborAverage(passes=2))
    expected = land.heights + 3.0
    for step in filters:
        expected = reference.run(step, expected)
    assert_same_land(apply(land, pt.Raise(3), *filters, pt.Raise(1)), expected + 1)


def test_the_largest_windows_are_not_cut_short(apply):
    land = rough(9, 6)
    for step in pt.SmartBlur(40, size=127, edges="wrap"), pt.Box(127, edges="clamp"):
        assert_same_land(apply(land, step), reference.run(step, land.heights), scale=50)


_weights = st.tuples(
    st.sampled_from([1, 3, 5]), st.sampled_from([1, 3, 5]), st.integers(0, 99)
).map(lambda drawn: np.random.default_rng(drawn[2]).uniform(0, 1, drawn[:2]))
_common = {"passes": st.integers(0, 12), "edges": st.sampled_from(EDGES)}
_means = st.one_of(
    st.builds(pt.Box, st.sampled_from([1, 3, 5, 21]), **_common),
    st.builds(pt.Gaussian, st.floats(0.05, 4), **_common),
    st.builds(pt.Matrix, _weights, **_common),
    st.builds(pt.NeighborAverage, **_common),
    st.builds(pt.Band, st.floats(0, 1), passes=st.integers(0, 5)),
)


@settings(max_examples=150)
@given(_means, st.integers(2, 70), st.integers(2, 40), st.sampled_from([0, 8000, -1e6]))
def test_any_mean_stays_in_range_and_the_gpu_agrees(on_gpu, step, width, depth, lift):
    land = rough(width, depth).apply(pt.Raise(lift))
    (low, high), result = land.height_range, land.apply(step)
    scale = max(abs(low), abs(high))
    assert low - 1e-5 * scale <= result.heights.min() <= result.heights.max() <= high + 1e-5 * scale
    assert_same_land(result, reference.run(step, land.heights), scale)
    terrain = on_gpu(land)
    terrain.apply(step)
    assert_same_land(terrain.heightmap, result, scale)


@given(_means.filter(lambda step: getattr(step, "edges", None) == "wrap"), st.integers(-9, 9))
def test_wrapped_edges_have_no_seam(step, shift):
    land = rough(23, 17)
    moved = pt.Heightmap(np.roll(land.heights, shift, (0, 1)))
    assert_same_land(moved.apply(step), np.roll(land.apply(step).heights, shift, (0, 1)), 50)
