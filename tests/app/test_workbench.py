"""The demo's history, with no window: any run of smoothing and edits can be undone and redone."""

import random
from functools import partial

import numpy as np
import pytest

import pygame_terrain as pt
from pygame_terrain.app.demo import filters
from pygame_terrain.app.demo.melt import Melt
from pygame_terrain.app.demo.running_water import RunningWater
from pygame_terrain.app.demo.state import State
from pygame_terrain.app.demo.workbench import Workbench
from support import until

RECIPE = pt.Recipe(33, [pt.Noise(8, frequency=6)])
X, Z = np.meshgrid(np.arange(4.0, 29), np.arange(4.0, 29))
CAMERA = pt.Camera((16, 40, 50), (16, 0, 16))
TOLERANCE = 1e-3


class Failing:
    def apply(self, heights, context):
        raise ValueError("no land today")


@pytest.fixture
def bench_of(shared_terrain):
    made = []

    def make(*, endless=False, **settings):
        land = RECIPE.world() if endless else RECIPE.generate()
        terrain = pt.Terrain(land, offscreen=True, quality="low", **settings)
        state = State.of_recipe("noise", RECIPE, endless=endless)
        made.append(Workbench(terrain, state, planted=False))
        return made[-1]

    yield make
    for bench in made:
        bench.release()


def heights(land):
    return land.get_height(X, Z)


def seen(bench):
    bench.terrain.look.palette = [pt.Material("green")]  # so that only paint decides what shows
    red = bench.terrain.get_material(X, Z) == pt.Material("red")
    return np.array([heights(bench.terrain), red, np.full(X.shape, bench.state.passes)])


def receive(bench):
    def has_come():
        with bench.receiving(lambda: None) as terrain:
            terrain.render(CAMERA, (8, 8))
        return bench.making is None

    until(has_come, "the new land")


@pytest.mark.parametrize("endless", [False, True])
def test_any_run_of_changes_is_undone_and_redone_step_by_step(bench_of, endless):
    bench, dice = bench_of(endless=endless), random.Random(1)
    terrain, history, at = bench.terrain, [seen(bench)], 0
    for _ in range(150):
        action = dice.choice(["smooth", "smooth", "dig", "paint", "open", *["undo", "redo"] * 3])
        if action in ("undo", "redo"):
            getattr(bench, action)()
            at = min(max(at + (1 if action == "redo" else -1), 0), len(history) - 1)
            np.testing.assert_allclose(seen(bench), history[at], atol=TOLERANCE)
            continue
        before = bench.state
        if action == "smooth":
            bench.smoother.on_gpu = dice.random() < 0.7
            bench.smoother.preview(before.filter, before.passes, dice.uniform(0, 6))
            passes = dice.choice([n for n in (0, 1, 4) if n != before.passes])
            bench.smooth(dice.choice(list(filters.FILTERS)), passes)
            assert (seen(bench)[1] == history[at][1]).all()
        elif action == "open":
            seed = dice.randrange(99)
            land = RECIPE.world(seed=seed) if endless else RECIPE.generate(seed=seed)
            bench.open(land, State.of_file("file", land))
        else:
            stroke = []
            for _ in range(3):
                brush = pt.Brush(dice.uniform(5, 28), dice.uniform(5, 28), 4, hardness=1)
                dig, paint = partial(terrain.apply, pt.Raise(-2)), partial(terrain.paint, "red")
                bench.edit(partial(dig if action == "dig" else paint, brush=brush), stroke)
        if bench.state is not before:
            history[at + 1 :], at = [seen(bench)], at + 1


@pytest.mark.parametrize("endless", [False, True])
def test_a_held_key_changes_the_land_a_little_in_every_frame(bench_of, endless):
    bench = bench_of(endless=endless)
    raw, melt = bench.terrain.world or bench.terrain.heightmap, Melt(bench)
    melt.hold(1)
    melt.release()
    for direction, frames in (1, 90), (-1, 80):
        melt.hold(direction)
        roughness = []
        for _ in range(frames):
            melt.update(1 / 60)
            roughness.append(np.abs(np.diff(heights(bench.terrain))).mean())
        losses = -direction * np.diff(roughness) / np.abs(np.diff(heights(raw))).mean()
        assert losses.min() > 0
        assert losses.max() < 0.03
        melt.release()
        settled = raw.apply(pt.Box(passes=bench.state.passes))
        np.testing.assert_allclose(heights(bench.terrain), heights(settled), atol=TOLERANCE)
    bench.undo()
    assert bench.state.passes > 8


@pytest.mark.parametrize("name", [name for name in filters.FILTERS if name != "SmartBlur"])
def test_the_gliding_blur_is_as_wide_as_the_filter(bench_of, name):
    spike, terrain = np.zeros((41, 41)), bench_of().terrain
    spike[20, 20] = 1
    exact, rough = (
        pt.Heightmap(spike).apply(*steps(name, 6, terrain)).heights.sum(axis=0)
        @ np.arange(-20, 21) ** 2
        for steps in (filters.exactly, filters.roughly)
    )
    assert rough == pytest.approx(exact, rel=0.01)


def test_a_map_too_large_to_undo_can_still_be_smoothed_less(bench_of):
    bench = bench_of(undo_bytes=0)
    for passes in 8, 2, 0:
        bench.smooth("Box", passes)
        expected = RECIPE.generate().apply(pt.Box(passes=passes))
        np.testing.assert_allclose(heights(bench.terrain), heights(expected), atol=TOLERANCE)


def test_new_land_comes_smoothed_as_a_world_or_a_map_and_a_failure_changes_nothing(bench_of):
    bench = bench_of()
    for endless in True, True, False, False:
        bench.regenerate("again", RECIPE, 4, endless=endless)
        receive(bench)
        expected = (RECIPE.world() if endless else RECIPE.generate()).apply(pt.Box(passes=4))
        np.testing.assert_allclose(heights(bench.terrain), heights(expected), atol=TOLERANCE)
    before = seen(bench)
    bench.regenerate("failing", pt.Recipe(33, [Failing()]), 0, endless=False)
    with pytest.raises(ValueError, match="no land today"):
        receive(bench)
    assert bench.making is None
    np.testing.assert_array_equal(seen(bench), before)


def test_plants_follow_the_palette_and_a_level_keeps_its_own(bench_of):
    bench = bench_of()
    bench.plant(True)
    bench.regenerate("dry", pt.Recipe(33, [pt.Noise()], palette="desert"), 0, endless=False)
    receive(bench)
    assert bench.terrain.look.foliage == "desert"
    own = (pt.Foliage(pt.Model.box()),)
    level = pt.Terrain(RECIPE.generate(), offscreen=True, look=pt.Look(foliage=own))
    bench.open_level(level, "level")
    bench.plant(False)
    assert level.look.foliage is None
    bench.plant(True)
    assert level.look.foliage == own


def test_poured_water_runs_on_as_part_of_its_stroke(bench_of):
    bench, stroke = bench_of(), []
    terrain, water = bench.terrain, RunningWater(bench)
    bench.edit(partial(terrain.pour, 3, pt.Brush(16, 16, 3)), stroke)
    poured = terrain.get_water_level(X, Z)
    water.disturb(16, 16, 3)
    for _ in range(40):
        water.update(0.025, stroke)
    spread = terrain.get_water_level(X, Z)
    assert np.isnan(spread).sum() < np.isnan(poured).sum()
    bench.undo()
    water.update(0.1, stroke)
    assert np.isnan(terrain.get_water_level(X, Z)).all()
    bench.redo()
    np.testing.assert_allclose(terrain.get_water_level(X, Z), spread, atol=TOLERANCE)


def test_a_recipe_s_biomes_come_with_its_land_and_follow_its_seed(bench_of):
    bench, zone = bench_of(), pt.Zone(pt.Noise(frequency=1))
    desert = pt.Biome("desert", foliage="desert", mask=zone)
    recipe = pt.Recipe(33, [pt.Where(pt.Raise(1), mask=zone)], seed=3, biomes=[desert])
    bench.regenerate("zoned", recipe, 0, endless=False)
    receive(bench)
    assert bench.terrain.heightmap == recipe.generate()
    assert [biome.foliage for biome in bench.terrain.look.biomes] == [None]
    bench.plant(True)
    assert bench.terrain.look.biomes == recipe.look().biomes
    bench.undo()
    assert bench.terrain.look.biomes == ()
