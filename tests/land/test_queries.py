import numpy as np
import pygame
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import pygame_terrain as pt
from support import flat, hills, rough

LAND = rough(13, 9, cell_size=(2, 3), origin=(-7, 40))


def triangles(land):
    """[triangle, corner, xyz], as the land is defined."""
    z, x = np.indices(land.heights.shape)
    at = np.dstack(
        [
            land.origin[0] + x * land.cell_size[0],
            land.heights,
            land.origin[1] + z * land.cell_size[1],
        ]
    )
    nw, ne, sw, se = (
        p.reshape(-1, 3) for p in (at[:-1, :-1], at[:-1, 1:], at[1:, :-1], at[1:, 1:])
    )
    return np.concatenate([np.stack([nw, sw, se], 1), np.stack([nw, se, ne], 1)])


def brute_force(land, origin, direction):
    """The (distance, normal) of the nearest triangle on a ray, by trying them all."""
    a, b, c = triangles(land).swapaxes(0, 1)
    direction = np.divide(direction, np.linalg.norm(direction))
    systems = np.stack([b - a, c - a, np.broadcast_to(-direction, a.shape)], axis=2)
    usable = np.abs(np.linalg.det(systems)) > 1e-12
    u, v, t = np.linalg.solve(systems[usable], (origin - a)[usable][..., None])[..., 0].T
    t = np.where((u >= -1e-9) & (v >= -1e-9) & (u + v <= 1 + 1e-9) & (t >= 0), t, np.inf)
    normal = np.cross(b - a, c - a)[usable][t.argmin()]
    return t.min(), normal / np.linalg.norm(normal)


def test_heights_and_normals_lie_on_the_triangles():
    x, z = np.random.default_rng(0).uniform((-7, 40), (17, 64), (200, 2)).T
    drops = [brute_force(LAND, (i, 100, j), (0, -1, 0)) for i, j in zip(x, z, strict=True)]
    expected = [100 - distance for distance, _ in drops]
    np.testing.assert_allclose(LAND.get_height(x, z), expected, atol=1e-9)
    np.testing.assert_allclose(
        list(map(LAND.get_height, x.tolist(), z.tolist())), expected, atol=1e-9
    )
    np.testing.assert_allclose(LAND.get_normal(x, z), [normal for _, normal in drops], atol=1e-9)


def test_feet_stand_on_the_diagonal():
    assert pt.Heightmap([[0, 0], [0, 4]]).get_height(0.5, 0.5) == 2


@given(st.floats(allow_nan=False), st.floats(allow_nan=False))
def test_outside_the_map_is_the_nearest_edge(x, z):
    near = min(max(x, -7), 17), min(max(z, 40), 64)
    assert LAND.get_height(x, z) == pytest.approx(LAND.get_height([near[0]], [near[1]])[0])
    assert LAND.contains(x, z) is (near == (x, z))


def test_numbers_give_numbers_and_arrays_broadcast():
    assert type(LAND.get_height(1, np.float32(50))) is float
    assert LAND.get_normal(1, 50).shape == (3,)
    x, z = np.zeros((4, 1), int), [50, 51, 99]
    assert LAND.get_height(x, z).shape == LAND.contains(x, z).shape == (4, 3)
    assert LAND.get_normal(x, z).shape == (4, 3, 3)
    assert LAND.get_height([], []).shape == (0,)
    for nan in np.nan, [0, np.nan]:
        with pytest.raises(ValueError, match="NaN"):
            LAND.get_height(nan, 50)


@pytest.mark.parametrize("size", [(2, 2), (5, 3), (300, 400)])
def test_sample_normals_are_central_differences(size):
    land = rough(*size, cell_size=(2, 5))
    along_z, along_x = np.gradient(land.heights.astype(float), 5, 2)
    expected = np.dstack([-along_x, np.ones_like(along_x), -along_z])
    expected /= np.linalg.norm(expected, axis=2, keepdims=True)
    np.testing.assert_allclose(land.normals(), expected, atol=1e-6)


RANGE = hills((100, 70), cell_size=(2, 3), origin=(-100, -100))
_place = st.one_of(st.integers(-130, 130), st.floats(-130, 130).map(lambda v: round(v, 3)))
_heading = st.one_of(st.integers(-3, 3), st.floats(-1, 1).map(lambda v: round(v, 3)))


@settings(max_examples=300)
@given(
    st.tuples(_place, st.floats(-10, 70).map(lambda v: round(v, 2) + 0.003), _place),
    st.tuples(_heading, _heading, _heading).filter(any),
)
@pytest.mark.slow
def test_rays_equal_a_search_of_every_triangle(origin, direction):
    hit, (distance, _) = RANGE.raycast(origin, direction), brute_force(RANGE, origin, direction)
    assert (np.inf if hit is None else hit.distance) == pytest.approx(distance, abs=1e-6)
    if hit is not None:
        assert hit.point[1] == pytest.approx(RANGE.get_height(hit.point[0], hit.point[2]), abs=1e-6)
        assert RANGE.raycast(origin, direction, hit.distance * 0.99) is None


@pytest.mark.parametrize(("x", "z"), [(1, 1), (1, 0.5), (0, 0), (2, 2)])
def test_rays_do_not_slip_through_edges(x, z):
    point, normal, distance = flat(3, 3, 2).raycast((x, 10, z), (0, -5, 0))
    assert [*point, *normal, distance] == pytest.approx([x, 2, z, 0, 1, 0, 8])


def test_a_long_ray_skips_empty_space(monkeypatch):
    heights = np.zeros((40, 8000))
    heights[:, 7990] = 50
    marched, real = [], pt.land.queries.one_ray._march
    monkeypatch.setattr(
        pt.land.queries.one_ray, "_march", lambda *to: marched.append(to[3] - to[2]) or real(*to)
    )
    assert pt.Heightmap(heights).raycast((-5, 25, 20), (1, 0, 0)).distance == pytest.approx(7994.5)
    assert sum(marched) < 50


def test_a_ray_needs_a_direction():
    with pytest.raises(ValueError, match="direction"):
        LAND.raycast((0, 0, 0), (0, 0, 0))


def test_scattered_points_obey_their_limits_and_their_seed():
    limits = {"height": (10, 25), "slope": (5, 30), "spacing": 4}
    x, y, z = (points := RANGE.scatter(200, **limits, seed=1)).T
    slopes = np.degrees(np.arccos(RANGE.get_normal(x, z)[:, 1]))
    assert len(points) == 200
    assert RANGE.contains(x, z).all()
    assert (y == RANGE.get_height(x, z)).all()
    assert ((y >= 10) & (y <= 25) & (slopes >= 5) & (slopes <= 30)).all()
    assert pdist(points[:, ::2]).min() >= 4
    assert (points == RANGE.scatter(200, **limits, seed=1)).all()
    assert (points != RANGE.scatter(200, **limits, seed=2)).any()


def test_scatter_returns_what_fits():
    assert RANGE.scatter(10, height=(900, 999)).shape == (0, 3)
    assert 50 < len(flat(11, 11).scatter(10_000, spacing=1)) < 140


def test_slopes_are_those_of_the_triangles():
    x, z = np.random.default_rng(0).uniform((-9, 38), (19, 66), (200, 2)).T
    normals = LAND.get_normal(x, z)
    np.testing.assert_allclose(LAND.get_slope(x, z), np.degrees(np.arccos(normals[:, 1])))
    np.testing.assert_allclose(list(map(LAND.get_slope, x, z)), LAND.get_slope(x, z))
    np.testing.assert_allclose(list(map(LAND.get_normal, x, z)), normals)
    assert pt.Heightmap([[0, 2], [0, 2]], cell_size=2).get_slope(1, 1) == 45


def test_scatter_keeps_to_the_part_of_an_area_that_is_on_the_map():
    x, _, z = RANGE.scatter(300, area=pygame.Rect(-150, 0, 80, 20)).T
    assert len(x) == 300
    assert [x.min(), x.max(), z.min(), z.max()] == pytest.approx([-100, -70, 0, 20], abs=0.5)
    assert RANGE.scatter(5, area=(500, 0, 10, 10)).shape == (0, 3)
    with pytest.raises(ValueError, match="negative"):
        RANGE.scatter(5, area=(0, 0, -1, 10))
