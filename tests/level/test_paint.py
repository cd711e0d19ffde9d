"""Paint, against blending in floats."""

import numpy as np
import pygame
import pytest

import pygame_terrain as pt
from pygame_terrain.land.footprints import Footprint
from pygame_terrain.land.layers import paint as paints
from pygame_terrain.land.layers import texels as arithmetic
from support import flat, paint_of

MAP = pt.Heightmap(np.zeros((97, 129)), cell_size=(2, 1), origin=(-100, 7))
ENDLESS = pt.World(span=64)
RED, BLUE = pt.Material("red"), pt.Material("blue")


def dab(level, material, *where, merge=False, **options):
    level.paint(material, pt.Brush(*where, **options), merge=merge)


def state(level):
    """What every texel shows, whatever the indices are."""
    paint, colors = paint_of(level), np.zeros((66, 3), np.uint8)
    for index, material in paint.materials.items():
        colors[index] = material.color
    pages = {key: paints.expanded(page) for key, page in paint.pages.items()}
    return {key: colors[t[..., ::2]].tobytes() + t[..., 1::2].tobytes() for key, t in pages.items()}


@pytest.mark.parametrize("land", [MAP, ENDLESS])
def test_coverage_is_that_of_blending(land):
    level, random = pt.Level(land), np.random.default_rng(0)
    x, z = random.uniform((-100, 7), (156, 103), (20_000, 2)).T
    expected = np.zeros(len(x))
    for material, points in zip(
        [RED, "blue", None, (0, 9, 0)], random.random((4, 3, 2)), strict=True
    ):
        brush = pt.Brush.along(points * (250, 100) - (100, 0), 25, 0.9, hardness=0.3)
        level.paint(material, brush)
        weights = Footprint(brush).weights(x, z)
        expected = (expected + weights * (1 - expected if material else -1)).clip(0)
    np.testing.assert_allclose(paint_of(level).coverage(x, z), expected, atol=0.025)


@pytest.mark.parametrize("far", [0, -1e9])
def test_a_hard_edge_is_round_to_a_twentieth_of_a_cell(far):
    level, angle = pt.Level(ENDLESS), np.linspace(0, 7, 999)
    dab(level, RED, far + 0.3, 0.2, 3.1, hardness=1)
    inner, outer = (
        paint_of(level).coverage(far + 0.3 + radius * np.cos(angle), 0.2 + radius * np.sin(angle))
        for radius in (3.05, 3.15)
    )
    assert inner.min() > 0.5 > outer.max()


def test_texels_keep_their_rules_under_any_painting():
    random, texels = np.random.default_rng(1), paints.expanded(None)[:32]
    for index in random.integers(0, 6, 200).tolist():
        weights = (random.random(texels.shape[:2]) ** 3 * 1.1 - 0.01).clip(0, 1)
        before, dither = texels, random.random()
        if index:
            texels = arithmetic.over(texels, index, weights, dither)
        else:
            texels = arithmetic.rubbed(texels, weights, dither)
        first, a, second, b = np.moveaxis(texels, -1, 0).astype(int)
        assert ((a >= b) & (a + b <= 255) & ((first != second) | (a == 0))).all()
        assert (((first == 0) == (a == 0)) & ((second == 0) == (b == 0))).all()
        assert (texels == before)[weights == 0].all()
        assert (first == index)[weights == 1].all()


@pytest.mark.parametrize(("strength", "count"), [(0.0017, 1152), (0.004, 490), (0.05, 39)])
def test_faint_dabs_add_up_as_they_do_for_heights(strength, count):
    level, x = pt.Level(flat(33, 33)), 16 + np.arange(11)
    weights = strength * (1 + np.cos(np.pi * (x - 16) / 10)) / 2
    for _ in range(count):
        dab(level, RED, 16, 16, 10, strength)
    laid = paint_of(level).coverage(x, 16)
    np.testing.assert_allclose(laid, 1 - (1 - weights) ** count, atol=0.04)
    for _ in range(count // 4):
        dab(level, None, 16, 16, 10, strength)
    left = (laid - weights * (count // 4)).clip(0)
    np.testing.assert_allclose(paint_of(level).coverage(x, 16), left, atol=0.04)


def test_faint_dabs_add_up_to_a_full_coat_and_rub_out_wholly():
    level = pt.Level(MAP)
    dab(level, RED, 0, 20, 2, hardness=1)
    dab(level, BLUE, 0, 20, 2, 0.5, hardness=1)
    for material, left in ("green", [pt.Material("green")]), (None, []):
        for _ in range(100):
            dab(level, material, 0, 20, 4 if material else 6, 0.05, hardness=1)
        assert list(paint_of(level).materials.values()) == left
    assert not paint_of(level)


@pytest.mark.parametrize("options", [{}, {"hardness": 1}, {"strength": 0.4}, {"shape": np.eye(3)}])
def test_the_same_brush_rubs_out_all_that_it_painted(options):
    level = pt.Level(MAP)
    for material in [RED, None] * 5:
        dab(level, material, 0, 20, 9, **options)
        assert bool(paint_of(level)) == bool(material)


def test_a_stroke_costs_its_pages_once_and_comes_back_whole():
    level = pt.Level(MAP, undo_bytes=100_000)
    dab(level, RED, 0, 20, 30)
    before = state(level)
    for x in range(40):
        dab(level, (x, 0, 0), x / 4, 20, 5, merge=x > 0)
    after = state(level)
    assert (level.undo(), state(level)) == (True, before)
    assert (level.redo(), state(level)) == (True, after)
    assert before != after


def test_a_thin_track_is_cheap_and_may_cross_any_number_of_pages(monkeypatch):
    monkeypatch.setattr(paints, "MAX_PAGES_AT_ONCE", 9)
    level = pt.Level(ENDLESS)
    for z in range(0, 640, 32):
        level.paint(RED, pt.Brush.along([(9, z), (9, z + 32)], 0.5, hardness=0.5))
    pages = paint_of(level).pages
    assert len(pages) == 22
    assert pages.nbytes / len(pages) < 7000


def test_materials_are_limited_and_reclaimed():
    level = pt.Level(ENDLESS)
    for number in range(64):
        dab(level, (number, 0, 0), 10 * number, 0, 2)
    full = state(level)
    with pytest.raises(ValueError, match="64 materials"):
        dab(level, BLUE, 0, 50, 2)
    assert state(level) == full
    for shade in 1, 60:
        dab(level, (0, shade, 9), 0, 0, 3 + shade / 50, hardness=0.95)
    dab(level, None, 10, 0, 4, hardness=1)
    dab(level, BLUE, 0, 50, 2)
    assert len(paint_of(level).materials) == 64
    for _ in range(4):
        level.undo()
    assert state(level) == full


def test_textures_are_limited_and_told_apart_by_their_pixels():
    level, picture = pt.Level(ENDLESS), pygame.Surface((2, 2))
    for number in [*range(8), 3]:
        picture.fill((number, 0, 0))
        dab(level, pt.Material(texture=picture), 10 * number, 0, 2)
    assert len(paint_of(level).materials) == 8
    picture.fill("white")
    with pytest.raises(ValueError, match="8 of them with a texture"):
        dab(level, pt.Material(texture=picture), 0, 50, 2)


def test_only_pages_under_the_brush_exist_and_change():
    level = pt.Level(ENDLESS)
    level.paint(RED, pt.Brush.along([(0, 16), (960, 976)], 1))
    assert len(pages := paint_of(level).pages) == 62
    dab(level, BLUE, -40, 40, 3)
    dab(level, None, 5, 25, 18, hardness=1)
    assert sorted(paint_of(level).pages.differences(pages)) == [(-2, 1), (-1, 0), (0, 0), (0, 1)]


def test_paint_takes_pygames_colours_and_explains_a_picture():
    for color in "darkolivegreen3", "Gray 50", pygame.Color(1, 2, 3):
        dab(level := pt.Level(MAP), color, 0, 20, 3)
        assert level.get_material(0, 20).color == tuple(pygame.Color(color))[:3]
    with pytest.raises(TypeError, match="texture=picture"):
        dab(level, pygame.Surface((2, 2)), 0, 20, 3)


def test_huge_and_stray_brushes():
    dab(level := pt.Level(MAP), RED, 900, 900, 5)
    assert not level.undo()
    dab(level, RED, 0, 0, 1e15, hardness=1)
    assert len(paint_of(level).pages) == 4 * 3
    assert paint_of(level).pages.nbytes < 4 * 3 * 300
    assert paint_of(level).coverage([-100, 156, 900], [7, 103, 900]) == pytest.approx(1)
    dab(level := pt.Level(ENDLESS), RED, 0, 0, 5)
    with pytest.raises(ValueError, match="smaller brush"):
        dab(level, RED, 0, 0, 1e12)
    dab(level, None, 0, 0, 1e12)
    assert not paint_of(level)


def test_paint_stays_in_place_on_another_lattice():
    dab(level := pt.Level(MAP), RED, 0, 50, 40)
    x, z = np.mgrid[-50:50, 10:90]
    before = paint_of(level)
    level.apply(pt.Raise())
    assert paint_of(level) is before
    level.apply(pt.Resize(300))
    np.testing.assert_allclose(paint_of(level).coverage(x, z), before.coverage(x, z), atol=0.02)


def test_the_material_that_shows_most():
    land = pt.Heightmap(np.tile(np.r_[0:50:0.5, 50:250:4], (40, 1)))
    grass, snow, rock = palette = [
        pt.Material("green"),
        pt.Material("white", height=(0.5, 9)),
        pt.Material("gray", slope=(50, 90)),
    ]
    level = pt.Level(land, look=pt.Look(palette=palette, height_range=(0, 50)))
    dab(level, RED, 20, 20, 5, hardness=1)
    dab(level, BLUE, 20, 20, 2, 0.7, hardness=1)
    dab(level, BLUE, 40, 20, 2, 0.3, hardness=1)
    found = level.get_material([[5, 20, 24], [40, 60, 120]], 20)
    assert found.tolist() == [[grass, BLUE, RED], [grass, snow, rock]]
    assert level.get_material(24, 20) is RED


def test_one_place_has_the_material_that_an_array_gives():
    land = pt.generate(65, pt.Noise(), pt.Normalize(0, 30), cell_size=(2, 1), origin=(-50, 7))
    level, random = pt.Level(land), np.random.default_rng(2)
    for number, (x, z) in enumerate(random.uniform((-50, 7), (80, 70), (12, 2))):
        dab(level, (number % 4, 0, 0), x, z, 25, 0.9)
    x, z = random.uniform((-60, 0), (90, 80), (1000, 2)).T
    found = level.get_material(x, z).tolist()
    assert len(set(found)) > 7
    assert found == list(map(level.get_material, x, z))
