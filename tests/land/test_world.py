"""A World's land: the same for every asker, true to each step's definition, and like its map."""

import copy
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import ndimage

import pygame_terrain as pt
from pygame_terrain.endless.cache import CACHE
from pygame_terrain.filtering import convolve
from pygame_terrain.land.ground import land_of
from pygame_terrain.rect import Rect
from support import assert_same_land

FAR = 10**12
BASE = pt.World(
    pt.Noise(octaves=3), pt.Noise(1, frequency=60, octaves=1), seed=3, cell_size=(2, 0.5), span=128
)
GENERATORS = [
    pt.Fault(400),
    pt.Fault(40, profile="sine"),
    pt.Fault(40, profile="cosine"),
    pt.Circles(),
    pt.Circles(400, 2, (5, 60), "up"),
    pt.Noise(),
    pt.Noise(ridged=True, warp=0.3),
    pt.MidpointDisplacement(),
]
LOCAL = [
    pt.Box(passes=7),
    pt.Gaussian(3, edges="keep"),
    pt.Band(0.4, passes=2),
    pt.Band(0.08),
    pt.Matrix([[1, 2, 5]], passes=3),
    pt.Matrix([[0, -1, 0], [-1, 9, -2], [0, -1, 0]]),
    pt.NeighborAverage(passes=11),
    pt.SmartBlur(passes=2),
    pt.ThermalErosion(10),
    pt.Raise(3),
    pt.Flatten(2),
    pt.Where(pt.Box(5), height=(-3, 9), slope=(10, 60), fade=2),
]


class Median:
    reach = 2

    def apply(self, heights, context):
        return ndimage.median_filter(heights, 5) + 1


class Speckles:
    """Its numbers follow the window that it is given, which a World must not let show."""

    reach = 1

    def apply(self, heights, context):
        return heights + context.random(*heights.shape)


def pipeline(world):
    return land_of(world).pipeline


def samples(world, level, left, top, width, depth):
    return land_of(world).read(Rect.sized(left, top, width, depth, level))


def cold(world, *window):
    CACHE.clear()
    return samples(world, *window)


def slope(heights):
    return np.hypot(*np.gradient(heights)).mean()


@pytest.mark.parametrize(
    "step",
    [
        *GENERATORS,
        *LOCAL,
        pt.Terrace(),
        pt.HydraulicErosion(1),
        pt.Where(pt.Circles(50), pt.Box(), mask=pt.Noise()),
        Speckles(),
    ],
    ids=lambda step: type(step).__name__,
)
@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.slow
def test_a_sample_does_not_depend_on_who_asked(step, level):
    world, left, top = pt.World(*BASE.steps, step, cell_size=(2, 0.5), span=512), -FAR - 100, 20
    whole = cold(world, level, left, top, 200, 130)
    corner = cold(world, level, left + 77, top + 31, 123, 99)
    assert np.array_equal(corner, whole[31:, 77:])
    assert samples(world, level, left + 5, top + 9, 1, 1) == whole[9, 5]


def test_a_large_region_equals_small_ones():
    world = BASE.apply(pt.Box(passes=2), pt.ThermalErosion(2), pt.Normalize())
    large = cold(world, 0, -700, 0, 1500, 1400)
    assert np.array_equal(cold(world, 0, -300, 400, 300, 200), large[400:600, 400:700])


@pytest.mark.parametrize("step", [*LOCAL, Median()], ids=lambda step: type(step).__name__)
def test_a_step_with_a_reach_does_what_it_does_inside_a_map(step):
    margin = step.reach + 1
    around = BASE.region((-2 * margin, -0.5 * margin), 70 + 2 * margin).apply(step)
    expected = around.heights[margin:-margin, margin:-margin]
    assert_same_land(BASE.apply(step).region((0, 0), 70), expected, scale=30)


@pytest.mark.parametrize("step", GENERATORS, ids=repr)
@pytest.mark.slow
def test_a_generator_looks_like_its_maps_near_and_far(step):
    maps = [pt.generate(129, step, seed=seed).heights for seed in range(9)]
    world = pt.World(step, span=128)
    near, far = (world.region((at, -at), 384).heights for at in (0, FAR))
    for land in near, far:
        squares = land.reshape(3, 128, 3, 128)
        assert slope(land) == pytest.approx(np.mean([slope(each) for each in maps]), rel=0.15)
        relief = squares.std(axis=(1, 3)).mean()
        assert relief == pytest.approx(np.mean([each.std() for each in maps]), rel=0.35)
    assert abs(np.corrcoef(np.diff(near).ravel(), np.diff(far).ravel())[0, 1]) < 0.2


@pytest.mark.parametrize("step", GENERATORS, ids=repr)
@pytest.mark.slow
def test_no_line_or_lattice_shows(step):
    land = pt.World(step, span=64).region((FAR, FAR), (768, 512)).heights
    for turned in land, land.T:
        bends = np.square(np.diff(turned, 2)).mean(axis=0)
        assert bends.max() < 2.5 * np.median(bends)
    by_place = np.square(np.diff(land, append=0))[:, :704].reshape(8, 4, 16, 11, 4, 16)
    roughness = np.sqrt(by_place.mean(axis=(0, 2, 3, 5)))
    assert roughness.max() < 1.3 * roughness.min()


@pytest.mark.parametrize("step", [*GENERATORS[:4], *GENERATORS[5:]], ids=repr)
@pytest.mark.slow
def test_coarse_levels_resemble_the_true_land(step):
    world = pt.World(step, pt.Box(passes=4), span=256)
    true = world.region((0, 0), 768).heights
    for level in range(1, 5):
        coarse = samples(world, level, 0, 0, 768 >> level, 768 >> level)
        error = coarse - true[:: 2**level, :: 2**level]
        assert np.sqrt(np.square(error).mean()) < (0.15 if level < 3 else 0.5) * true.std(), level


def test_the_far_view_of_a_games_step_is_not_blurred_too_widely():
    assert_same_land(
        samples(BASE.apply(Median()), 3, 0, 0, 40, 40), samples(BASE, 3, 0, 0, 40, 40) + 1
    )


def test_one_circle_has_the_shape_that_it_has_on_a_map():
    land = pt.World(pt.Circles(1, 5, 80, "up"), seed=2, span=400).region((0, 0), 900).heights
    labels, count = ndimage.label(land > 0.1)
    tops = ndimage.maximum(land, labels, range(1, count + 1))
    assert np.median(tops) == pytest.approx(5, rel=0.01)
    volumes = ndimage.sum(land, labels, range(1, count + 1))
    assert np.median(volumes) == pytest.approx(5 * 40**2 * (np.pi / 2 - 2 / np.pi), rel=0.02)


def test_circles_of_every_size_at_once_cost_no_more_than_others():
    assert pt.World(pt.Circles(99, 1, (1e-3, 1e9), "up")).get_height(0, 0) > 0


@pytest.mark.slow
def test_erosion_leaves_no_seam_and_carves_as_on_a_map():
    steps = pt.Noise(), pt.HydraulicErosion(12)
    land = pt.World(*steps, span=128).region((FAR, 0), 400).heights
    for turned in land, land.T:
        bends = np.abs(np.diff(turned, 2)).mean(axis=0)
        assert 0.6 * bends.mean() < bends.min() < bends.max() < 1.5 * bends.mean()
    worn = land - pt.World(steps[0], span=128).region((FAR, 0), 400).heights
    on_a_map = pt.generate(129, *steps).heights - pt.generate(129, steps[0]).heights
    assert worn.std() == pytest.approx(on_a_map.std(), rel=0.3)


def test_a_brush_leaves_the_range_of_heights_as_it_was():
    assert BASE.apply(pt.Raise(900), brush=pt.Brush(0, 0, 50)).height_range == BASE.height_range


def test_filters_after_a_brush_leave_it_out_of_the_range_too():
    peak, edited = pt.Brush(0, 0, 50), BASE
    filters = pt.Box(), pt.SmartBlur(), pt.ThermalErosion(2)
    for step in filters:
        edited = edited.apply(pt.Raise(900), brush=peak).apply(step)
    assert edited.height_range == BASE.apply(*filters).height_range
    assert pickle.loads(pickle.dumps(edited)).height_range == edited.height_range
    assert edited.apply(pt.Normalize(-5, 20)).height_range == (-5, 20)


def test_the_range_of_heights_is_that_of_the_reference_area():
    assert BASE.apply(pt.Normalize(-5, 20)).height_range == (-5, 20)
    assert BASE.apply(pt.Relief(0.25, submerged=0.5)).height_range == (-32, 32)
    land = BASE.apply(pt.Normalize(), pt.Terrace(4, sharpness=1)).region((0, 0), 600).heights
    assert set(np.unique(land * 4)) <= set(range(-3, 8))
    assert np.mean((land >= 0) & (land <= 1)) > 0.95


@pytest.mark.parametrize("name", sorted(set(pt.Recipe.presets()) - {"island"}))
def test_a_preset_has_water_and_heights_like_its_maps(name):
    recipe = pt.Recipe.preset(name)
    world = recipe.world(seed=4)
    assert (world.span, world.seed) == (recipe.size - 1, 4)
    assert recipe.world(seed=0).steps == recipe.steps  # any other seed moves its Zones
    # On so small a map, a river's valley takes up much of the land.
    dry = pt.generate(33, *(step for step in recipe.steps if not isinstance(step, pt.Rivers)))
    assert world.height_range == pytest.approx(
        dry.height_range * np.array(world.span / 32), rel=0.05
    )
    assert 0 < np.mean(samples(world, 5, 0, 0, 100, 100) < 0) < 0.6


def test_the_continents_keep_seas_plains_and_ranges_apart():
    squares = samples(pt.Recipe.preset("continents").world(), 5, 0, 0, 320, 320).reshape(
        20, 16, 20, 16
    )
    low, high = squares.min(axis=(1, 3)), squares.max(axis=(1, 3))
    seas, plains, ranges = high < 0, (low > 0) & (high < 25), high > 60
    assert min(seas.mean(), plains.mean(), ranges.mean()) > 0.04


def test_a_region_starts_at_the_sample_at_or_before_its_origin():
    land = BASE.region((-3, 1.2), (5, 3))
    assert (land.origin, land.size, land.cell_size) == ((-4, 1), (5, 3), (2, 0.5))
    assert land == BASE.region((-3, 99, 1.2), (5, 3))
    assert land.get_height(-1.3, 1.7) == pytest.approx(BASE.get_height(-1.3, 1.7))
    tenths = pt.World(cell_size=0.1)
    assert [round(tenths.region((x, 0), 2).origin[0] * 10) for x in (0.3, 0.39, -0.01)] == [
        3,
        3,
        -1,
    ]


@pytest.mark.parametrize(
    "steps", [[pt.Raise(-4)], [pt.Box(5), pt.SmartBlur()], [pt.Noise()], [Median()]]
)
@pytest.mark.parametrize("radius", [9, 300])
def test_a_brush_blends_in_what_the_steps_make_of_the_whole_world(steps, radius):
    window = (-320, -80), (320, 200)
    before = BASE.region(*window).heights
    after = BASE.apply(*steps, seed=5).region(*window).heights
    x, z = np.arange(-160, 160) * 2, np.arange(-160, 40)[:, None] * 0.5
    weights = 0.4 * (1 + np.cos(np.pi * np.minimum(np.hypot(x + 1, z - 2) / radius, 1)))
    edited = BASE.apply(*steps, seed=5, brush=pt.Brush(-1, 2, radius, 0.8))
    CACHE.clear()
    found = edited.region(*window).heights
    assert_same_land(found, before + weights * (after - before))
    assert np.array_equal(found[weights == 0], before[weights == 0])
    assert np.array_equal(BASE.region(*window).heights, before)


def test_edits_show_at_every_level_and_under_later_steps():
    edited = pt.World(cell_size=(2, 0.5)).apply(
        pt.Flatten(99), brush=pt.Brush(-256, 32, 30, hardness=0.5)
    )
    assert [samples(edited, n, -128 >> n, 64 >> n, 1, 1).item() for n in range(7)] == [99] * 7
    assert samples(edited, 6, -500, -500, 1000, 1000).max() == 99
    assert edited.apply(pt.Box(), pt.Raise()).get_height(-256, 32) == 100


def test_what_edits_changed_is_known_both_ways():
    first = BASE.apply(pt.Raise(), brush=pt.Brush(0, 0, 10))
    second = first.apply(pt.Raise(), brush=pt.Brush(200, -20, 4, hardness=1))
    assert (
        pipeline(second).edited_since(pipeline(first))
        == pipeline(first).edited_since(pipeline(second))
        == Rect.sized(98, -48, 5, 17)
    )
    assert pipeline(first).edited_since(pipeline(BASE)) == Rect.sized(-4, -19, 9, 39)
    assert pipeline(second.apply(pt.Box())).edited_since(pipeline(second)) is None
    assert first.apply(pt.Raise(0), brush=pt.Brush(0, 0, 10)) is first


def test_a_long_line_costs_only_the_land_along_it():
    world = pt.World().apply(pt.Raise(), brush=pt.Brush.along([(0, 0), (20_000, 20_000)], 3))
    assert world.get_height(12_345, 12_345) == 1
    assert pipeline(world).edits.nbytes < 10e6


def test_thousands_of_dabs_share_the_land_below_and_each_other():
    class Counted(Median):
        calls = 0

        def apply(self, heights, context):
            Counted.calls += 1
            return heights

    world = pt.World(Counted())
    for number in range(1500):
        before, world = world, world.apply(pt.Raise(), brush=pt.Brush(40 + number % 100, 40, 1))
    assert world.apply(pt.Box()).get_height(90, 40) == 5
    assert Counted.calls == 4
    assert len(pipeline(world).edits.differences(pipeline(before).edits)) == 1


def test_hundreds_of_steps_give_the_same_land_read_one_by_one_or_at_the_end():
    world = pt.World(pt.Noise(), span=64)
    for number in range(1050):
        kind = number % 40
        world = world.apply(
            pt.SmartBlur(size=3) if kind == 0 else pt.Box() if kind < 4 else pt.Raise()
        )
        if number % 8 == 0:
            samples(world, 0, 9, 9, 1, 1)
    warm = samples(world, 0, 0, 0, 99, 99)
    assert np.array_equal(cold(pickle.loads(pickle.dumps(world)), 0, 0, 0, 99, 99), warm)


def test_blurs_in_a_row_reach_only_as_far_as_they_matter():
    world = BASE
    for _ in range(3000):
        world = world.apply(pt.Box())
    assert_same_land(
        world.region((0, 0), 20), BASE.apply(pt.Box(passes=3000)).region((0, 0), 20), 30
    )


@pytest.mark.parametrize("level", [0, 1, 3])
def test_the_passes_of_added_filters_make_the_same_land(level):
    world = BASE.apply(pt.Gaussian(2), pt.Matrix([[1, 2, 4]]), pt.ThermalErosion(5), pt.SmartBlur())
    passes, reach = pipeline(world).filters_since(pipeline(BASE), level, 50)
    older = samples(BASE, level, -reach, -reach, 50 + 2 * reach, 50 + 2 * reach)
    found = convolve.execute(older, passes, lambda fraction: None)[reach:, reach:][:50, :50]
    assert_same_land(found, samples(world, level, 0, 0, 50, 50))
    assert pipeline(BASE).filters_since(pipeline(world), level) is None
    assert pipeline(world.apply(pt.Raise())).filters_since(pipeline(BASE), level) is None


def test_worlds_are_values():
    world = pt.World(pt.Noise(), pt.Box(), seed=7)
    assert world == pt.World(pt.Noise(), seed=7).apply(pt.Box()) == copy.deepcopy(world)
    assert len({world, pickle.loads(pickle.dumps(world))}) == 1
    assert len(pickle.dumps(world)) < 1000
    dab = pt.Brush(0, 0, 9)
    others = [
        world,
        pt.World(*world.steps),
        pt.World(*world.steps, seed=7, span=512),
        pt.World(*world.steps, seed=7, cell_size=2),
        *(world.apply(pt.Noise(), seed=seed) for seed in (1, 2)),
        *(world.apply(pt.Raise(amount), brush=dab) for amount in (1, 2)),
    ]
    for one in others:
        twin = pickle.loads(pickle.dumps(one))
        assert [twin == other for other in others] == [one is other for other in others]
        assert pipeline(twin).fingerprint() == pipeline(one).fingerprint()
    assert len({pipeline(one).fingerprint() for one in others}) == len(others)
    assert len({one.get_height(1.0, 1.0) for one in others}) == len(others)


def test_threads_agree_within_a_budget_too_small_for_them(monkeypatch):
    world = BASE.apply(pt.Box())
    windows = [(0, 150 * (n % 4), 150 * (n % 3), 200, 200) for n in range(12)]
    expected = [samples(world, *window) for window in windows]
    monkeypatch.setattr(CACHE, "budget", 2 << 20)
    CACHE.clear()
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(list(pool.map(lambda at: samples(world, *at), windows)), expected)
    assert 0 < CACHE.used <= 2 << 20


def test_progress_rises_on_the_callers_thread_and_can_cancel():
    world, seen = BASE.apply(pt.HydraulicErosion(2), seed=8), []

    def cancel(fraction):
        if fraction > 0.1:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        world.region((0, 0), 300, progress=cancel)
    world.region((0, 0), 300, progress=lambda f: seen.append((threading.current_thread(), f)))
    threads, fractions = zip(*seen, strict=True)
    assert set(threads) == {threading.current_thread()}
    assert list(fractions) == sorted(fractions)
    assert fractions[-1] == 1


def test_a_loading_screen_can_ask_about_the_land_that_is_being_made():
    world, asked = pt.World(pt.Fault(50), pt.Box(), seed=99), []
    corners = iter([(0, 0), (300, 0), (0, 300), (300, 300)] * 3)

    def draw(fraction):
        if fraction and (corner := next(corners, None)):
            asked.append((corner, samples(world, 0, *corner, 1, 1).item()))

    heights = world.region((0, 0), 400, progress=draw).heights
    assert asked
    assert all(heights[z, x] == height for (x, z), height in asked)


class Whole:
    def apply(self, heights, context):
        return heights


class Shrinking(Median):
    def apply(self, heights, context):
        return heights[1:]


class Holed(Median):
    def apply(self, heights, context):
        return heights * np.nan


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: pt.World(pt.Island()), "Island.*Where"),
        (lambda: pt.Recipe.preset("island").world(), "Island"),
        (lambda: BASE.apply(pt.Resize(9)), "Resize.*cell_size"),
        (lambda: pt.World(pt.ParticleDeposition()), "ParticleDeposition.*Circles"),
        (lambda: pt.World(pt.Where(pt.Box(edges="wrap"))), "Box.*wrap"),
        (lambda: pt.World(pt.Where(pt.Box(), mask=np.ones((2, 2)))), "mask.*generator"),
        (lambda: pt.World(Whole()), "Whole has no reach"),
        (lambda: BASE.apply(Whole(), brush=pt.Brush(0, 0, 5)), "Whole has no reach"),
        (lambda: pt.World(pt.ThermalErosion(100_000)), "reach.*fewer"),
        (lambda: pt.World(pt.Gaussian(256, passes=100_000)), "reach.*fewer"),
        (lambda: pt.World(pt.Band(0)), "reach"),
        (lambda: pt.World(*[pt.ThermalErosion(900)] * 3), "2,700"),
        (lambda: pt.World(*[pt.HydraulicErosion()] * 99), "erosions.*fewer"),
        (lambda: pt.World(span=0), "span"),
        (lambda: pt.World(pt.Circles(10**6), span=1), "Circles can have 4,096 .*larger span"),
        (lambda: pt.World(pt.Fault(10**6), span=64), "Fault can have 65,536 .*larger span"),
        (lambda: pt.World(pt.Where(pt.Box(), mask=pt.Circles(10**6)), span=9), "larger span"),
        (lambda: BASE.region((0, 0), 16_386), "16,385.*bake"),
        (lambda: BASE.region((0, 1e15), 9), "as far as this World goes"),
        (lambda: BASE.region((np.nan, 0), 9), "origin"),
        (lambda: BASE.apply(pt.Raise(), brush=pt.Brush(0, 0, 1e9)), "smaller"),
        (lambda: BASE.apply(pt.Raise(), brush=pt.Brush(0, 9e14, 1)), "as far as"),
        (lambda: pt.World(Shrinking()).get_height(0, 0), "Shrinking changed the size"),
        (lambda: pt.World(Holed()).get_height(0, 0), "Holed must be finite"),
        (lambda: pt.World(*[pt.Raise(1e15)] * 3).get_height(0, 0), "ask for less"),
    ],
)
def test_mistakes_name_the_cause(mistake, words):
    with pytest.raises(ValueError, match=words):
        mistake()


@pytest.mark.parametrize("span", [1, 100, 2**20])
@pytest.mark.slow
def test_any_span_gives_land_at_any_level(span):
    steps = (
        pt.Fault(9),
        pt.Fault(1, 1, "cosine"),
        pt.Circles(9),
        pt.Noise(),
        pt.MidpointDisplacement(),
    )
    world = pt.World(*steps, pt.Box(), pt.Relief(), span=span)
    assert all(samples(world, level, -3, -3, 9, 9).std() > 0 for level in (0, 21))


def test_default_iterations_suit_any_span_and_any_iterations_the_default_span():
    assert pt.World(pt.Fault(), *pt.Recipe.preset("circles").steps, span=1).steps
    assert pt.World(pt.Fault(10**6), pt.Circles(10**6)).steps
