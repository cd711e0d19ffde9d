"""What all steps share: checks, progress, brushes and the protocol."""

import copy
import pickle
import tracemalloc

import numpy as np
import pytest

import pygame_terrain as pt
from support import assert_same_land, flat, hills, rough

RECIPE = pt.Recipe.preset("hills")  # here, so that the memory of its imports is not counted


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: pt.Matrix([[1, 1], [1, 1]]), ValueError, "odd.*2 is not; try 3"),
        (lambda: pt.Matrix([[1, -2, 1]]), ValueError, "sum to zero.*centre"),
        (lambda: pt.Matrix([[0.1, 0.2, -0.3]]), ValueError, "sum to zero"),
        (lambda: pt.Matrix([[1, 2, 3], [1]]), ValueError, "equal length"),
        (lambda: pt.Matrix([[float("nan")]]), ValueError, "finite.*nan"),
        (lambda: pt.Matrix(np.ones((129, 1))), ValueError, "127, not 129"),
        (lambda: pt.Box(4), ValueError, "odd"),
        (lambda: pt.Box(passes=-1), ValueError, "passes.*-1"),
        (lambda: pt.Box(passes=10**9), ValueError, "100,000"),
        (lambda: pt.Box(passes=1.5), TypeError, "whole number"),
        (lambda: pt.Box(edges="warp"), ValueError, "did you mean 'wrap'"),
        (lambda: pt.Gaussian(0), ValueError, "sigma.*above 0"),
        (lambda: pt.Gaussian(1e9), ValueError, "256"),
        (lambda: pt.Band(1.5), ValueError, "k must.*1.5"),
        (lambda: pt.Fault(10**7), ValueError, "1,000,000"),
        (lambda: pt.Fault(profile="sin"), ValueError, "'sine'"),
        (lambda: pt.Circles(diameter=(9, 3)), ValueError, "swap"),
        (lambda: pt.Normalize(2, 1), ValueError, "swap"),
        (lambda: pt.Brush(0, 0, 0), ValueError, "radius"),
        (lambda: pt.generate(1), ValueError, "size.*from 2.*not 1"),
        (lambda: pt.generate((16_386, 16_386)), ValueError, "16,385"),
        (lambda: pt.Resize(10**6), ValueError, "16,385"),
        (lambda: pt.generate(5, pt.Fault), TypeError, r"write Fault\(\)"),
        (lambda: pt.generate(5, [pt.Fault()]), TypeError, r"\*steps"),
        (lambda: pt.generate(5, 7), TypeError, "not a step"),
        (lambda: pt.generate(5, flat(2, 2)), TypeError, "Heightmap is not a step"),
        (lambda: pt.World(pt.World()), TypeError, "World is not a step.*terrain.world"),
        (lambda: pt.World(RECIPE), TypeError, r"\*recipe.steps"),
        (lambda: flat(2, 2).apply(pt.Raise(), pt.Brush(0, 0, 1)), TypeError, "brush="),
        (lambda: pt.generate(5, seed=1.5), TypeError, "seed"),
        (lambda: pt.generate(5, cell_size=-1), ValueError, "cell_size"),
        (lambda: pt.Heightmap([[0, 1], [np.nan, 0]]), ValueError, "x=0, z=1 is nan"),
        (lambda: pt.Heightmap([[0, np.inf], [0, 0]]), ValueError, "x=1, z=0 is inf"),
        (lambda: pt.Heightmap([[0, 1e300], [0, 0]]), ValueError, r"1e\+300"),
        (lambda: pt.Heightmap([1, 2, 3]), ValueError, "2D"),
        (lambda: pt.Heightmap([[1j, 0], [0, 0]]), TypeError, "real"),
        (lambda: pt.Heightmap(np.broadcast_to(0, (20_000, 20_000))), ValueError, "16,385"),
    ],
)
def test_bad_input_is_named_before_anything_is_allocated(make, error, words):
    tracemalloc.start()
    try:
        with pytest.raises(error, match=words):
            make()
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


def test_a_filter_that_blows_up_is_an_error(apply):
    with pytest.raises(ValueError, match=r"from Matrix.*finite"):
        apply(rough(9, 9), pt.Matrix([[-50, 101, -50]], passes=40, edges="clamp"))


def test_a_heightmap_is_an_immutable_value():
    source = np.arange(6, dtype=np.float32).reshape(2, 3)
    land = pt.Heightmap(source, cell_size=2, origin=(1, 5))
    source[:] = 0
    assert (land.size, land.cell_size, land.extent, land.height_range) == (
        (3, 2),
        (2, 2),
        (4, 2),
        (0, 5),
    )
    for each in land, land.apply(pt.Raise()), pickle.loads(pickle.dumps(land)), copy.deepcopy(land):
        assert each.get_height(1, 5) == each.heights[0, 0]
        with pytest.raises(ValueError, match="read-only"):
            each.heights[0, 0] = 1
    assert {land, pickle.loads(pickle.dumps(land))} == {land}


def test_a_games_own_step(apply):
    class Jitter:
        def apply(self, heights, context):
            heights += context.random(*heights.shape) * context.cell_size[0]
            return heights

    land = flat(30, 20, cell_size=4)
    result = apply(land, Jitter(), seed=3)
    assert result == land.apply(Jitter(), seed=3)
    assert result.heights.mean() == pytest.approx(2, abs=0.2)
    assert land.height_range == (0, 0)


LONG = [
    pt.Fault(),
    pt.Fault(profile="sine"),
    pt.Circles(),
    pt.Noise(),
    pt.MidpointDisplacement(),
    pt.ParticleDeposition(2000),
    pt.ThermalErosion(),
    pt.HydraulicErosion(5),
    pt.SmartBlur(passes=4),
]


@pytest.mark.parametrize("step", LONG, ids=repr)
def test_long_steps_report_progress_and_can_be_cancelled(step):
    land, seen = hills(260), []
    land.apply(step, pt.Raise(), progress=seen.append)
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)

    def cancel(fraction):
        if 0 < fraction < 1:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        land.apply(step, progress=cancel)


BRUSHED = [
    (pt.Raise(-4),),
    (pt.Flatten(7),),
    (pt.Fault(20),),
    (pt.Normalize(),),
    (pt.Band(),),
    (pt.ThermalErosion(6),),
    (pt.Gaussian(1.5), pt.SmartBlur(40), pt.Raise()),
    *((pt.Box(passes=5, edges=edges),) for edges in ("renormalize", "keep", "wrap", "clamp")),
]


@pytest.mark.parametrize("steps", BRUSHED, ids=repr)
def test_a_brush_blends_in_the_whole_map_result(apply, steps):
    land = rough(90, 70, cell_size=(2, 3), origin=(-50, 100))
    whole, (z, x) = land.apply(*steps, seed=3).heights, np.indices(land.heights.shape)
    for centre in (31.3, 201), (-52, 150), (128, 307), (900, 0):
        d = np.hypot(x * 2 - 50 - centre[0], z * 3 + 100 - centre[1]) / 17
        weight = np.where(d < 1, 0.8 * (1 + np.cos(np.pi * d)) / 2, 0)
        result = apply(land, *steps, seed=3, brush=pt.Brush(*centre, 17, 0.8))
        assert_same_land(result, land.heights + weight * (whole - land.heights))
        assert (result.heights == land.heights)[weight == 0].all()


def test_a_weak_brush_does_not_sink_the_land(apply):
    land = flat(20, 20, 100)
    for _ in range(50):
        land = apply(land, pt.Box(), brush=pt.Brush(9, 9, 7, 0.25))
    assert land.height_range == (100, 100)


def test_a_local_step_is_given_only_the_brushs_surroundings(apply):
    class Spy:
        reach = 2

        def apply(self, heights, context):
            self.shape = heights.shape
            return heights

    apply(flat(900, 700), spy := Spy(), pt.Box(), brush=pt.Brush(400, 300, 10))
    assert spy.shape == (27, 27)


def test_a_brush_refuses_a_change_of_size(apply):
    with pytest.raises(ValueError, match="changes the map's size"):
        apply(rough(9, 9), pt.Resize(5), brush=pt.Brush(4, 4, 2))
