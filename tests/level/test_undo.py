"""Strokes, and the history's budget."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pygame_terrain as pt
from support import flat, rough

pytestmark = pytest.mark.usefixtures("shared_terrain")
HILL = pt.Raise(9), pt.Brush(20, 20, 9)


def with_a_hill(side, **options):
    terrain = pt.Terrain(flat(side, side), offscreen=True, quality="low", **options)
    terrain.apply(HILL[0], brush=HILL[1])
    return terrain


@pytest.mark.parametrize(
    "dab",
    [
        lambda n: (pt.Raise(0.1), pt.Brush(100 + n / 9, 128, 90)),
        lambda n: (pt.Gaussian(1), pt.Brush(20 + n, 20 + n % 7, 30)),
        lambda n: (pt.Box(), None),
        lambda n: (pt.Raise(0.1), None if n % 50 == 49 else pt.Brush(99, 99, 50)),
    ],
    ids=["raising", "smoothing", "whole filters", "dabs and whole changes"],
)
def test_a_stroke_costs_its_area_once(dab):
    with with_a_hill(257, undo_bytes=400_000) as terrain:
        hill = terrain.heightmap
        for n in range(120):
            step, brush = dab(n)
            terrain.apply(step, brush=brush, merge=n > 0)
        stroke = terrain.heightmap
        assert (terrain.undo(), terrain.heightmap) == (True, hill)
        assert (terrain.undo(), terrain.heightmap) == (True, flat(257, 257))
        assert (terrain.redo(), terrain.redo(), terrain.heightmap) == (True, True, stroke)


def test_a_stroke_too_large_for_the_budget_is_not_undone_by_halves():
    with with_a_hill(257, undo_bytes=60_000) as terrain:
        for n in range(25):
            terrain.apply(pt.Raise(), brush=pt.Brush(10 * n, 128, 40), merge=n > 0)
        assert not terrain.undo()
        stroke = terrain.heightmap
        terrain.apply(HILL[0], brush=HILL[1])
        assert (terrain.undo(), terrain.heightmap) == (True, stroke)


def refused(terrain):
    with pytest.raises(ValueError, match="size"):
        terrain.apply(pt.Resize(9), brush=pt.Brush(9, 9, 3))


@pytest.mark.parametrize(
    "first_dab",
    [
        lambda terrain: terrain.apply(pt.Raise(), brush=pt.Brush(-50, 0, 3)),
        lambda terrain: terrain.apply(pt.Raise(), brush=pt.Brush(3.5, 3.5, 0.1)),
        lambda terrain: terrain.apply(pt.Raise(), brush=pt.Brush(3, 3, 3, 0)),
        lambda terrain: terrain.apply(),
        lambda terrain: (terrain.apply(pt.Raise()), terrain.undo()),
        refused,
    ],
    ids=["off the map", "between samples", "no strength", "no steps", "undone", "refused"],
)
def test_a_stroke_whose_first_dab_changes_nothing_stands_alone(first_dab):
    with with_a_hill(65) as terrain:
        hill = terrain.heightmap
        first_dab(terrain)
        for x in 5, 15:
            terrain.apply(pt.Raise(), brush=pt.Brush(x, 20, 8), merge=True)
        assert (terrain.undo(), terrain.heightmap) == (True, hill)


BRUSHES = st.builds(pt.Brush, st.floats(0, 149), st.floats(0, 139), st.floats(1, 70))
CHANGES = st.tuples(
    st.sampled_from([pt.Raise(3), pt.Box(), pt.SmartBlur(30)]), st.none() | BRUSHES, st.booleans()
)


@settings(max_examples=30)
@given(st.lists(CHANGES | st.sampled_from(["undo", "redo", "look"]), max_size=14))
def test_undo_and_redo_are_a_walk_along_a_list_of_lands(on_gpu, actions):
    """Two Terrains do the same. One is read after every action, and the other only at times."""
    watched = on_gpu(land := rough(150, 140))
    lands, at, stroking = [land], 0, False
    with pt.Terrain(land, offscreen=True, quality="low") as terrain:
        for action in actions:
            if action == "look":
                assert terrain.get_height(70.5, 9.25) == lands[at].get_height(70.5, 9.25)
            elif action == "undo":
                assert terrain.undo() == (at > 0)
                at, stroking = max(at - 1, 0), False
            elif action == "redo":
                moved = at + 1 < len(lands)
                assert terrain.redo() == moved
                at += moved
                stroking = at + 1 == len(lands) if moved else stroking
            else:
                step, brush, merge = action
                watched.heightmap = lands[at]
                for each in watched, terrain:
                    each.apply(step, brush=brush, merge=merge)
                at += not (merge and stroking)
                lands[at:], stroking = [watched.heightmap], True
            assert terrain.height_range == lands[at].height_range
        for land in lands[at::-1]:
            np.testing.assert_array_equal(terrain.heightmap.heights, land.heights)
            terrain.undo()
