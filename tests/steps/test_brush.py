"""Brushes, against their plain definitions."""

import pickle
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pygame
import pytest

import pygame_terrain as pt
from pygame_terrain.land.brushing import brushed
from pygame_terrain.land.footprints import Footprint
from pygame_terrain.land.grid import Grid
from pygame_terrain.rect import Rect
from pygame_terrain.steps import brush as brushes
from support import SURFACE_KINDS, blitted, rough, surface_of

LEVEL = pt.Heightmap(np.zeros((200, 300)))
Z, X = np.indices(LEVEL.heights.shape)
ANYWHERE = Rect(-1e9, -1e9, 1e9, 1e9)
# As release 1.0 pickled Brush(1, 2, 3, 0.5).
OLD_PICKLE = (
    b"ccopy_reg\n_reconstructor\n(cpygame_terrain.steps.brush\nBrush\nc__builtin__\nobject\nNtR"
    b"(dVx\nF1.0\nsVz\nF2.0\nsVradius\nF3.0\nsVstrength\nF0.5\nsb."
)


def weights(brush):
    return LEVEL.apply(pt.Raise(1), brush=brush).heights


def falloff(distance, radius, hardness):
    soft = np.interp(distance, [hardness * radius, radius + 1e-9], [0, 1])
    return (1 + np.cos(np.pi * soft)) / 2


def distance_to(points):
    places, nearest = X + 1j * Z, np.inf
    for a, b in pairwise(complex(*point) for point in points):
        share = ((places - a) / (b - a)).real.clip(0, 1) if a != b else 0
        nearest = np.minimum(nearest, abs(places - a - share * (b - a)))
    return nearest


@pytest.mark.parametrize("hardness", [0, 0.4, 1])
def test_a_disc_is_full_out_to_its_hardness(hardness):
    brush = pt.Brush(50.3, 60.1, 20, 0.7, hardness=hardness)
    expected = 0.7 * falloff(np.hypot(X - 50.3, Z - 60.1), 20, hardness)
    np.testing.assert_allclose(weights(brush), expected, atol=1e-6)
    np.testing.assert_allclose(Footprint(brush).weights(X, Z), expected, atol=1e-6)


def test_one_flatten_gives_a_level_pad():
    pad = rough(90, 70).apply(pt.Flatten(3.3), brush=pt.Brush(40, 30, 20, hardness=0.6))
    assert (pad.heights[np.hypot(X - 40, Z - 30)[:70, :90] <= 12] == np.float32(3.3)).all()


@pytest.mark.parametrize("count", [2, 5, 60])
def test_a_line_weighs_by_distance(count):
    points = np.random.default_rng(count).uniform(-30, 310, (count, 2)).repeat(2, axis=0)
    brush = pt.Brush.along(points, 7, 0.5, hardness=0.3)
    expected = 0.5 * falloff(distance_to(points), 7, 0.3)
    np.testing.assert_allclose(weights(brush), expected, atol=1e-6)
    np.testing.assert_allclose(
        Footprint(brush).weights(X.ravel(), Z.ravel()), expected.ravel(), atol=1e-6
    )
    touched = set(zip(X[expected > 0] // 16, Z[expected > 0] // 16, strict=True))
    assert touched <= set(Footprint(brush).squares((0, 0), (16, 16), ANYWHERE))


def test_a_long_line_touches_squares_in_proportion_to_its_length():
    line = Footprint(pt.Brush.along([(0, 0), (32e3, 32e3)], 2))
    assert len(list(line.squares((0, 0), (32, 32), ANYWHERE))) < 3100


def test_a_long_line_is_worked_in_pieces_that_join():
    land, brush = rough(900, 800), pt.Brush.along([(-9, 3), (500, 420), (950, 780)], 9)
    steps = pt.Box(passes=2, edges="wrap"), pt.Raise(1)
    patches = brushed(land._land, brush, steps, 0)
    assert sum(patch.size for *_, patch in patches) < land.heights.size / 2.5
    change = land.apply(*steps).heights - land.heights
    expected = land.heights + change * Footprint(brush).weights(
        np.arange(900), np.arange(800)[:, None]
    )
    np.testing.assert_allclose(land.apply(*steps, brush=brush).heights, expected, atol=1e-4)


def test_a_line_takes_any_kind_of_point():
    line = pt.Brush.along([(1, 2), (30, 40)], 5)
    assert line == pt.Brush.along([pygame.Vector2(1, 2), pygame.Vector3(30, 99, 40)], 5)
    assert line == pt.Brush.along(iter(np.array([(1, 7, 2), (30, 7, 40)])), 5)
    np.testing.assert_allclose(weights(pt.Brush.along([(9, 8)], 5)), weights(pt.Brush(9, 8, 5)))


@pytest.mark.parametrize("points", [[], np.empty((0, 2)), None, (1, 2), [(1, np.nan)], ["ab"], 3])
def test_bad_lines(points):
    with pytest.raises((ValueError, TypeError), match="points"):
        pt.Brush.along(points, 3)


def test_a_stamp_lies_north_up_and_keeps_its_proportions():
    stamp = np.random.default_rng(0).random((9, 17))
    expected = np.zeros(X.shape)
    expected[46:55, 92:109] = stamp / 2
    np.testing.assert_allclose(weights(pt.Brush(100, 50, 8, 0.5, shape=stamp)), expected, atol=1e-6)


def test_a_picture_stamps_its_brightness(tmp_path):
    picture = pygame.Surface((5, 3))
    picture.set_at((4, 0), "white")
    pygame.image.save(picture, tmp_path / "stamp.png")
    for shape in picture, tmp_path / "stamp.png", pygame.surfarray.array_red(picture).T:
        found = weights(pt.Brush(10, 10, 2, shape=shape))
        assert found[9, 12] == found.sum() == 1


def test_a_surface_with_transparency_stamps_its_opacity():
    for kind in SURFACE_KINDS:
        surface = surface_of(kind)
        dark, light = (blitted(surface, (tone,) * 3).astype(float) / 255 for tone in (0, 255))
        opacity = 1 - (light - dark).mean(axis=2)
        expected = opacity if opacity.min() < 1 else dark @ (0.299, 0.587, 0.114)
        np.testing.assert_allclose(pt.Brush(0, 0, 1, shape=surface).shape, expected, atol=0.04)


@pytest.mark.parametrize("shape", [[1, 0], [[2.0]], [[np.nan]], np.empty((0, 3)), object()])
def test_bad_stamps(shape):
    with pytest.raises((ValueError, TypeError), match="shape"):
        pt.Brush(0, 0, 1, shape=shape)


def test_brushes_are_values():
    kinds = [pt.Brush(1, 2, 3), pt.Brush(1, 2, 3, shape=np.eye(3)), pt.Brush.along([(1, 2)], 3)]
    assert len({*kinds, *(replace(brush, hardness=0.5) for brush in kinds)}) == 6
    for brush in kinds:
        assert pickle.loads(pickle.dumps(brush)) == brush == replace(brush)
        assert brushes.from_arrays(**brushes.to_arrays(brush)) == brush
    assert pickle.loads(OLD_PICKLE) == pt.Brush(1, 2, 3, 0.5)


def test_a_dab_reads_only_its_window():
    class Late(Grid):
        def partial(self, rect):
            self._heights[rect.slices] = 1
            return self._heights

    grid = Late(np.zeros((99, 99), np.float32), (1, 1), (0, 0))
    ((_, patch),) = brushed(grid, pt.Brush(1, 50, 4), [pt.Raise(0)], 0)
    assert (patch == 1).all()
    assert grid._heights.sum() == 11 * 8


def test_using_a_line_leaves_its_pickle_as_it_was():
    line, land = pt.Brush.along([(1, 1), (9, 5)], 2), pt.Heightmap(np.zeros((12, 12)))
    before, raised = pickle.dumps(line), land.apply(pt.Raise(1), brush=line)
    assert pickle.dumps(line) == before
    assert land.apply(pt.Raise(1), brush=pickle.loads(before)) == raised
