"""Paint, against blending in floats."""

from types import SimpleNamespace

import numpy as np
import pygame
import pytest

import pygame_terrain as pt
from pygame_terrain.land.endless_grid import EndlessGrid
from pygame_terrain.land.paint import pages
from pygame_terrain.land.paint.paint import Paint
from pygame_terrain.land.queries import cover

MAP = pt.Heightmap(np.zeros((97, 129)), cell_size=(2, 1), origin=(-100, 7))._land
ENDLESS = EndlessGrid(lambda x, z, width, depth: np.zeros((depth, width)), (1, 1), 64, None)
RED, BLUE = pt.Material("red"), pt.Material("blue")


def dab(paint, material, *where, **options):
    return paint.swap(paint.stroke(material, pt.Brush(*where, **options)))


def state(paint):
    """What every texel shows, whatever the indices are."""
    colors = np.zeros((66, 3), np.uint8)
    for index, material in paint.materials.items():
        colors[index] = material.color
    return {
        key: colors[page.texels[..., ::2]].tobytes() + page.texels[..., 1::2].tobytes()
        for key, page in paint.pages.items()
    }


@pytest.mark.parametrize("land", [MAP, ENDLESS])
def test_coverage_is_that_of_blending(land):
    paint, random = Paint(land), np.random.default_rng(0)
    x, z = random.uniform((-100, 7), (156, 103), (20_000, 2)).T
    expected = np.zeros(len(x))
    for material, points in zip(
        [RED, "blue", None, (0, 9, 0)], random.random((4, 3, 2)), strict=True
    ):
        brush = pt.Brush.along(points * (250, 100) - (100, 0), 25, 0.9, hardness=0.3)
        paint.swap(paint.stroke(material, brush))
        expected = (expected + brush._weights(x, z) * (1 - expected if material else -1)).clip(0)
    np.testing.assert_allclose(paint.coverage(x, z), expected, atol=0.025)


@pytest.mark.parametrize("far", [0, -1e9])
def test_a_hard_edge_is_round_to_a_twentieth_of_a_cell(far):
    paint, angle = Paint(ENDLESS), np.linspace(0, 7, 999)
    dab(paint, RED, far + 0.3, 0.2, 3.1, hardness=1)
    inner, outer = (
        paint.coverage(far + 0.3 + radius * np.cos(angle), 0.2 + radius * np.sin(angle))
        for radius in (3.05, 3.15)
    )
    assert inner.min() > 0.5 > outer.max()


def test_texels_keep_their_rules_under_any_painting():
    random, texels = np.random.default_rng(1), pages.bare()[:32]
    for index in random.integers(0, 6, 200).tolist():
        weights = (random.random(texels.shape[:2]) ** 3 * 256).astype(np.uint16)
        before = texels
        texels = pages.over(texels, index, weights) if index else pages.rubbed(texels, weights)
        first, a, second, b = np.moveaxis(texels, -1, 0).astype(int)
        assert ((a >= b) & (a + b <= 255) & ((first != second) | (a == 0))).all()
        assert (((first == 0) == (a == 0)) & ((second == 0) == (b == 0))).all()
        assert (texels == before)[weights == 0].all()
        assert (first == index)[weights == 255].all()


def test_faint_dabs_add_up_to_a_full_coat_and_rub_out_wholly():
    paint = Paint(MAP)
    dab(paint, RED, 0, 20, 2, hardness=1)
    dab(paint, BLUE, 0, 20, 2, 0.5, hardness=1)
    for material, left in ("green", [pt.Material("green")]), (None, []):
        for _ in range(100):
            dab(paint, material, 0, 20, 4 if material else 6, 0.05, hardness=1)
        assert list(paint.materials.values()) == left
    assert not paint.pages


@pytest.mark.parametrize("options", [{}, {"hardness": 1}, {"strength": 0.4}, {"shape": np.eye(3)}])
def test_the_same_brush_rubs_out_all_that_it_painted(options):
    paint = Paint(MAP)
    for material in RED, None:
        assert dab(paint, material, 0, 20, 9, **options)
    assert not paint


def test_a_stroke_costs_its_pages_once_and_comes_back_whole():
    paint = Paint(MAP)
    dab(paint, RED, 0, 20, 30)
    before, reverse = state(paint), dab(paint, BLUE, 0, 20, 5)
    for x in range(40):
        reverse.merge(dab(paint, (x, 0, 0), x / 4, 20, 5))
    assert reverse.nbytes < 70_000
    after, again = state(paint), paint.swap(reverse)
    assert state(paint) == before != after
    paint.swap(again)
    assert state(paint) == after


def test_materials_are_limited_and_reclaimed():
    paint = Paint(ENDLESS)
    for number in range(64):
        dab(paint, (number, 0, 0), 10 * number, 0, 2)
    full = state(paint)
    with pytest.raises(ValueError, match="64 materials"):
        dab(paint, BLUE, 0, 50, 2)
    assert state(paint) == full
    reverses = [dab(paint, (0, shade, 9), 0, 0, 3 + shade / 50, hardness=0.95) for shade in (1, 60)]
    reverses += [dab(paint, None, 10, 0, 4, hardness=1), dab(paint, BLUE, 0, 50, 2)]
    assert sorted(paint.materials) == list(range(1, 65))
    for reverse in reversed(reverses):
        paint.swap(reverse)
    assert state(paint) == full


def test_textures_are_limited_and_told_apart_by_their_pixels():
    paint, picture = Paint(ENDLESS), pygame.Surface((2, 2))
    for number in [*range(8), 3]:
        picture.fill((number, 0, 0))
        dab(paint, pt.Material(texture=picture), 10 * number, 0, 2)
    assert len(paint.materials) == 8
    picture.fill("white")
    with pytest.raises(ValueError, match="8 of them with a texture"):
        dab(paint, pt.Material(texture=picture), 0, 50, 2)


def test_only_pages_under_the_brush_exist_and_are_reported():
    paint = Paint(ENDLESS)
    paint.swap(paint.stroke(RED, pt.Brush.along([(0, 16), (960, 976)], 1)))
    assert len(paint.pages) == 62
    version = paint.version
    dab(paint, BLUE, -40, 40, 3)
    dab(paint, None, 5, 25, 18, hardness=1)
    assert sorted(paint.changed_since(version)) == [(-2, 1), (-1, 0), (0, 0), (0, 1)]
    assert paint.changed_since(paint.version) == []


def test_paint_takes_pygames_colours_and_explains_a_picture():
    for color in "darkolivegreen3", "Gray 50", pygame.Color(1, 2, 3):
        dab(paint := Paint(MAP), color, 0, 20, 3)
        assert paint.materials[1].color == tuple(pygame.Color(color))[:3]
    with pytest.raises(TypeError, match="texture=picture"):
        dab(paint, pygame.Surface((2, 2)), 0, 20, 3)


def test_huge_and_stray_brushes():
    assert not Paint(MAP).stroke(RED, pt.Brush(900, 900, 5))
    dab(paint := Paint(MAP), RED, 0, 0, 1e15, hardness=1)
    assert len(paint.pages) == 4 * 3
    assert paint.swap(dab(paint, None, 0, 0, 1e12)).nbytes < 4 * 3 * 300
    assert paint.stroke(BLUE, pt.Brush(0, 0, 1e12)).nbytes < 70_000
    assert paint.coverage([-100, 156, 900], [7, 103, 900]) == pytest.approx(1)
    dab(paint := Paint(ENDLESS), RED, 0, 0, 5)
    with pytest.raises(ValueError, match="smaller brush"):
        dab(paint, RED, 0, 0, 1e12)
    dab(paint, None, 0, 0, 1e12)
    assert not paint


def test_paint_stays_in_place_on_another_lattice():
    dab(paint := Paint(MAP), RED, 0, 50, 40)
    finer = pt.Heightmap(np.zeros((300, 300)), cell_size=(0.9, 0.3), origin=(-100, 7))._land
    x, z = np.mgrid[-50:50, 10:90]
    assert paint.refitted(MAP) is paint
    np.testing.assert_allclose(
        paint.refitted(finer).coverage(x, z), paint.coverage(x, z), atol=0.02
    )


def test_the_material_that_shows_most():
    land = pt.Heightmap(np.tile(np.r_[0:50:0.5, 50:250:4], (40, 1)))._land
    grass, snow, rock = palette = [
        pt.Material("green"),
        pt.Material("white", height=(0.5, 9)),
        pt.Material("gray", slope=(50, 90)),
    ]
    look = SimpleNamespace(palette=palette, height_range=(0, 50), water_level=None)
    dab(paint := Paint(land), RED, 20, 20, 5, hardness=1)
    dab(paint, BLUE, 20, 20, 2, 0.7, hardness=1)
    dab(paint, BLUE, 40, 20, 2, 0.3, hardness=1)
    found = cover.material_at(land, land, paint, look, [[5, 20, 24], [40, 60, 120]], 20)
    assert found.tolist() == [[grass, BLUE, RED], [grass, snow, rock]]
    assert cover.material_at(land, land, paint, look, 24, 20) is RED


def test_one_place_has_the_material_that_an_array_gives():
    land = pt.generate(65, pt.Noise(), pt.Normalize(0, 30), cell_size=(2, 1), origin=(-50, 7))._land
    paint, random, look = Paint(land), np.random.default_rng(2), pt.Look()
    for number, (x, z) in enumerate(random.uniform((-50, 7), (80, 70), (12, 2))):
        dab(paint, (number % 4, 0, 0), x, z, 25, 0.9)
    x, z = random.uniform((-60, 0), (90, 80), (1000, 2)).T
    found = cover.material_at(land, land, paint, look, x, z).tolist()
    assert len(set(found)) > 7
    assert found == [
        cover.material_at(land, land, paint, look, *at) for at in zip(x, z, strict=True)
    ]
