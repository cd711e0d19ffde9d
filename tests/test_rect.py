"""Rectangles, against sets of points."""

from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from pygame_terrain.rect import Rect

PLACES, SIDES = st.integers(-9, 9), st.integers(0, 9)
RECTS = st.builds(Rect.sized, PLACES, PLACES, SIDES, SIDES)


def points(rect):
    return set(product(range(rect.left, rect.right), range(rect.top, rect.bottom)))


@given(RECTS, RECTS)
def test_overlap_and_union(a, b):
    assert points(a.overlap(b)) == points(a) & points(b)
    assert a.overlap(b).area == len(points(a) & points(b))
    if both := points(a) | points(b):
        xs, zs = zip(*both, strict=True)
        assert a.union(b) == Rect(min(xs), min(zs), max(xs) + 1, max(zs) + 1)


@given(RECTS.filter(lambda rect: not rect.is_empty), st.integers(1, 5))
def test_cutting_loses_nothing_and_repeats_nothing(rect, side):
    blocks = (block.overlap(rect) for block in rect.blocks(side, 1))
    for parts in rect.bands(side), rect.pieces(side), blocks:
        assert sorted(point for part in parts for point in points(part)) == sorted(points(rect))
    assert points(rect.tiles(side)) == {(x // side, z // side) for x, z in points(rect)}
