"""Where, against its definition."""

import pickle
from math import inf

import numpy as np
import pygame
import pytest
from PIL import Image

import pygame_terrain as pt
from support import assert_same_land, flat, hills

LAND = hills(90, cell_size=(2, 1))
RAMP = pt.Heightmap(np.tile(np.arange(41.0), (3, 1)))


def weights(land, **conditions):
    return land.apply(pt.Where(pt.Raise(1), **conditions)).heights - land.heights


def test_with_no_fade_it_acts_exactly_within_the_ranges():
    along_z, along_x = np.gradient(LAND.heights.astype(float), 1, 2)
    steep = np.degrees(np.arctan(np.hypot(along_x, along_z))) >= 25
    inside = steep & (LAND.heights >= 10) & (LAND.heights <= 20)
    steps = pt.Noise(), pt.Box()
    found = LAND.apply(pt.Where(*steps, height=(10, 20), slope=(25, 90), fade=0), seed=4)
    assert 0.05 < inside.mean() < 0.6
    expected = np.where(inside, LAND.apply(*steps, seed=4).heights, LAND.heights)
    assert np.array_equal(found.heights, expected)


def test_it_fades_in_inside_a_range():
    found = weights(RAMP, height=(10, 30), fade=4)[1]
    assert found[[0, 10, 12, 14, 26, 28, 30, 40]].tolist() == [0, 0, 0.5, 1, 1, 0.5, 0, 0]
    assert weights(RAMP, height=(10, inf))[1, 10:13].tolist() == [0, 0.5, 1]
    assert weights(RAMP, height=(10, 12), fade=99)[1, 11] == 1
    assert weights(flat(4, 4), slope=(0, 10)).min() == 1


def test_it_keeps_erosion_from_raising_a_level_sea():
    isle = pt.generate(97, pt.Noise(), pt.Island(), pt.Normalize(0, 30))
    sea, erosion = isle.heights == 0, pt.HydraulicErosion(10)
    assert isle.apply(erosion).heights[sea].max() > 0
    worn = isle.apply(pt.Where(erosion, height=(0, inf)))
    assert worn.heights[sea].max() == 0
    assert np.abs(worn.heights - isle.heights).max() > 1


def test_an_array_or_a_picture_is_stretched_over_the_map(tmp_path):
    mask = np.random.default_rng(1).random((5, 7))
    assert_same_land(weights(flat(7, 5), mask=mask), mask)
    Image.fromarray(np.array([[0, 255], [0, 0]], np.uint8)).save(tmp_path / "mask.png")
    expected = np.outer([1, 0.5, 0], np.linspace(0, 1, 5))
    assert_same_land(weights(flat(5, 3), mask=tmp_path / "mask.png"), expected)


def test_a_generator_picks_about_half_of_the_land_by_the_seed():
    where = pt.Where(pt.Raise(1), mask=pt.Noise(frequency=6, octaves=2))
    maps = [pt.generate(129, where, seed=seed) for seed in (1, 2)]
    assert maps[0] != maps[1]
    for land in *maps, pt.World(where, span=128).region((1e9, 0), 300):
        assert land.height_range == (0, 1)
        assert 0.25 < land.heights.mean() < 0.75
        assert np.abs(np.diff(land.heights)).max() < 0.5


def test_its_steps_draw_the_numbers_that_they_would_without_it():
    wrapped, bare = [pt.Noise(), pt.Where(pt.Noise()), pt.Noise()], [pt.Noise()] * 3
    assert pt.generate(40, *wrapped) == pt.generate(40, *bare)
    assert pt.World(*wrapped).region((0, 0), 40) == pt.World(*bare).region((0, 0), 40)


@pytest.mark.parametrize("fade", [None, 3])
def test_under_a_brush_it_does_what_it_does_to_the_whole_map(fade):
    where = pt.Where(pt.Box(5), height=(12, 22), slope=(5, 90), fade=fade)
    brushed = LAND.apply(where, brush=pt.Brush(90, 45, 30, hardness=1))
    assert_same_land(brushed.heights[30:60, 38:52], LAND.apply(where).heights[30:60, 38:52])


def test_a_world_runs_the_steps_only_where_they_show():
    class Failing:
        reach = 0

        def apply(self, heights, context):
            raise AssertionError

    assert pt.World(pt.Where(Failing(), height=(5, 6), fade=0)).get_height(0, 0) == 0


def test_it_is_a_value_that_a_recipe_can_hold(tmp_path):
    inner = pt.Where(pt.Box(), mask=np.random.default_rng(1).random((3, 4)), slope=(0, 20))
    where = pt.Where(pt.Noise(), inner, pt.Where(), height=(-inf, 3), mask=pt.Where(pt.Fault(9)))
    assert len({where, pickle.loads(pickle.dumps(where)), inner}) == 2
    recipe = pt.Recipe(9, [where, pt.Raise()])
    recipe.save(tmp_path / "a.toml")
    assert pt.Recipe.load(tmp_path / "a.toml") == recipe


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", r"\[\[steps.steps\]\]"),
        ('steps = [{ type = "Noize" }]', "step 1.1.*'Noise'"),
        ("steps = [3]", "step 1.1 has no type"),
        ('steps = []\nmask = "mask.png"', "names no pictures"),
        ("steps = []\nheight = [2, 1]", "swap"),
        ("steps = [" + '{ type = "Where", steps = [' * 20 + "]}" * 20 + "]", "deep"),
    ],
)
def test_mistakes_in_a_recipe_are_named(tmp_path, text, words):
    (tmp_path / "a.toml").write_text(f'[[steps]]\ntype = "Where"\n{text}')
    with pytest.raises(pt.FormatError, match=words):
        pt.Recipe.load(tmp_path / "a.toml")


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: pt.Where([pt.Box()]), "one by one"),
        (lambda: pt.Where(mask=pt.Noise), "is a class"),
        (lambda: pt.Where(mask=LAND), "heights"),
        (lambda: pt.Where(mask=np.full((2, 2), 7.0)), "0 to 1"),
        (lambda: pt.Where(mask=pygame.Mask((1, 4), fill=True)), "to_surface"),
        (lambda: pt.Brush(0, 0, 5, shape=pygame.Mask((8, 8), fill=True)), "to_surface"),
        (lambda: pt.Where(fade=-1), "fade"),
        (lambda: LAND.apply(pt.Where(pt.Resize(9))), "size"),
    ],
)
def test_mistakes_are_named(mistake, words):
    with pytest.raises((TypeError, ValueError), match=words):
        mistake()
