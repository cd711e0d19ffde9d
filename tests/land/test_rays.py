"""Many rays and lines of sight, beside Embree and beside single rays."""

import numpy as np
import pygame
import pytest
from embreex import mesh_construction, rtcore_scene
from pyglm import glm

import pygame_terrain as pt
from support import flat, hills, rough

LANDS = {
    "hills": hills((200, 131), cell_size=(2, 3), origin=(-100, 50)),
    "rough": rough(41, 70, cell_size=5),
    "thin": rough(2, 300),
    "terraces": pt.Heightmap(np.round(hills(90).heights / 2)),
}
EACH_LAND = pytest.mark.parametrize("land", LANDS.values(), ids=LANDS)


def embree(land, origins, directions):
    z, x = np.indices(land.heights.shape)
    (west, north), (across, down) = land.origin, land.cell_size
    vertices = np.dstack([west + x * across, land.heights, north + z * down]).reshape(-1, 3)
    number = np.arange(x.size).reshape(x.shape)
    nw, ne, sw, se = number[:-1, :-1], number[:-1, 1:], number[1:, :-1], number[1:, 1:]
    faces = np.dstack([nw, sw, se, nw, se, ne]).reshape(-1, 3)
    scene = rtcore_scene.EmbreeScene()
    mesh_construction.TriangleMesh(scene, vertices.astype("f4"), faces.astype("i4"))
    units = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    found = scene.run(origins.astype("f4"), units.astype("f4"), output=1)
    return np.where(found["geomID"] < 0, np.inf, found["tfar"]), found["Ng"]


def around(land, count, seed):
    """Points over, under and beside the land."""
    x, y, z = np.random.default_rng(seed).uniform(-0.2, 1.2, (3, count))
    (west, north), (across, down), (low, high) = land.origin, land.extent, land.height_range
    return np.stack([west + x * across, low + 1.3 * y * (high - low), north + z * down], axis=1)


def one_by_one(land, *arrays):
    hits = [land.raycast(*ray) for ray in zip(*arrays, strict=True)]
    return np.array([np.inf if hit is None else hit.distance for hit in hits])


@EACH_LAND
def test_rays_equal_embree(land):
    origins = around(land, 3000, 0)
    directions = around(land, 3000, 1) - origins
    hits, (distances, normals) = (
        land.raycast(origins, directions),
        embree(land, origins, directions),
    )
    met = hits.distance < np.inf
    assert 0.2 < met.mean() < 0.9
    # Embree works in float32, so a ray that grazes a crest may go either way.
    assert np.isclose(hits.distance, distances, 0, 0.01).mean() > 0.998
    normals = normals[met] / (np.linalg.norm(normals[met], axis=1, keepdims=True) + 1e-30)
    assert (np.abs((normals * hits.normal[met]).sum(axis=1)) > 0.9999).mean() > 0.995
    x, y, z = hits.point[met].T
    np.testing.assert_allclose(y, land.get_height(x, z), atol=1e-7)
    assert np.isnan(hits.point[~met]).all() and np.isnan(hits.normal[~met]).all()
    np.testing.assert_allclose(one_by_one(land, origins, directions), hits.distance, atol=1e-8)


@EACH_LAND
def test_rays_along_edges_and_through_corners_are_the_same_alone_and_together(land):
    random, scale = np.random.default_rng(2), np.insert(land.cell_size, 1, 1)
    origins = np.round(around(land, 4000, 3) / scale) * scale
    directions = random.integers(-2, 3, (4000, 3)) * scale
    directions[~directions.any(axis=1), 1] = -1
    limits = random.choice([0, 3.3, 20.7, np.inf], 4000)
    together = land.raycast(origins, directions, limits).distance
    np.testing.assert_allclose(one_by_one(land, origins, directions, limits), together, atol=1e-6)


@pytest.mark.parametrize("height", [0, 7.25, -1e6])
def test_no_ray_slips_through_level_ground(height):
    land, targets = flat(65, 65, height), np.random.default_rng(0).integers(0, 65, (500, 3))
    targets = targets * (1, 0, 1) + (0, height, 0)
    for eye in (20, height + 9, -30), (3.3, height - 0.01, 8):
        expected = np.linalg.norm(targets - eye, axis=1)
        np.testing.assert_allclose(land.raycast(eye, targets - eye).distance, expected, 1e-3)
        np.testing.assert_allclose(one_by_one(land, [eye] * 500, targets - eye), expected, 1e-3)


def test_a_map_far_from_the_origin_loses_nothing():
    near = LANDS["rough"]
    far = pt.Heightmap(near.heights, cell_size=5, origin=(1e12, -1e12))
    origins, directions = np.round(around(near, 200, 0)) + 0.25, around(near, 200, 1) - 100
    moved, expected = (
        origins + np.array([1e12, 0, -1e12]),
        near.raycast(origins, directions).distance,
    )
    np.testing.assert_allclose(far.raycast(moved, directions).distance, expected, atol=1e-7)
    np.testing.assert_allclose(one_by_one(far, moved, directions), expected, atol=1e-7)


def test_rays_broadcast():
    land, down = flat(9, 9), (0, -1, 0)
    assert land.raycast(np.ones((4, 5, 3)), down).point.shape == (4, 5, 3)
    assert land.raycast([(1, 2, 1)], down).distance.tolist() == [2]
    assert land.raycast((1, 2, 1), [down, (0, 1, 0), down]).distance.tolist() == [2, np.inf, 2]
    assert land.raycast((1, 2, 1), down, [1, 2]).distance.tolist() == [np.inf, 2]
    for nothing in [], np.empty((0, 3)):
        assert land.raycast(nothing, down).normal.shape == (0, 3)
        assert land.can_see(nothing, (1, 1, 1)).shape == (0,)


@pytest.mark.parametrize("vector", [pygame.Vector3, glm.vec3, list, np.float32, iter])
def test_any_vector_will_do(vector):
    land = flat(9, 9)
    assert land.raycast(vector((1, 2, 1)), vector((0, -1, 0)), np.float32(9)).distance == 2
    assert land.can_see(vector((1, 2, 1)), vector((5, -1, 5))) is False
    if vector is not iter:
        assert land.raycast([vector((1, 2, 1))] * 3, (0, -1, 0)).distance.tolist() == [2, 2, 2]


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ((np.ones((5, 2)), (0, 1, 0)), ValueError, r"origin must be \(x, y, z\).*\(5, 2\)"),
        ((np.ones((5, 3)), np.ones((4, 3))), ValueError, "one for each"),
        (([(1, 1, 1), (1, 1)], (0, 1, 0)), ValueError, "origin has rows of different"),
        (([(1, np.nan, 1)], (0, 1, 0)), ValueError, "origin must be a finite"),
        (((1, 1, 1), [(0, 1, 0), (0, 0, 0)]), ValueError, "ray 1"),
        (((1, 1, 1), (0, np.inf, 0)), ValueError, "direction must be a finite"),
        (((1, 1, 1), (0, 1, 0), [1, np.nan]), ValueError, "max_distance"),
        (((1, 1, 1), (0, 1, 0), -1), ValueError, "max_distance"),
        (((1, 1, 1), (0, 1, 0), None), TypeError, "max_distance"),
        (((1, 1), (0, 1, 0)), ValueError, "origin must be 3 numbers"),
        (("abc", (0, 1, 0)), TypeError, "origin"),
        (([("a", "b", "c")], (0, 1, 0)), TypeError, "origin"),
    ],
)
def test_a_bad_ray_is_named(arguments, error, words):
    with pytest.raises(error, match=words):
        flat(9, 9).raycast(*arguments)


@EACH_LAND
def test_sight_equals_embree(land):
    a, b = land.scatter(2000, seed=1), land.scatter(2000, seed=2)
    for points in a, b:
        points[:, 1] += np.random.default_rng(0).uniform(0.1, np.ptp(land.heights), 2000)
    seen = land.can_see(a, b)
    assert 0.1 < seen.mean() < 0.99
    assert (seen == (embree(land, a, b - a)[0] > np.linalg.norm(b - a, axis=1))).mean() > 0.998
    assert (seen == land.can_see(b, a)).all()
    assert seen.tolist() == list(map(land.can_see, a, b))


@pytest.mark.parametrize(
    ("a", "b", "clear"),
    [
        ((0, 0, 1), (2, 0, 2), True),  # along the ground
        ((0, 0, 1), (3, 4, 1), True),  # from the foot to the crest
        ((0, 0, 1), (6, 0, 1), False),
        ((0, 4, 1), (6, 4, 1), True),  # touching the crest
        ((0, 3.999, 1), (6, 3.999, 1), False),
        ((0, -1, 1), (1, -1, 1), False),  # buried
        ((1, 1, 1), (1, 1, 1), True),
        ((1, -1, 1), (1, -1, 1), False),
        ((-5, -1, 1), (-5, -1, 9), True),  # beside the map
        ((-5, -1, 1), (15, -1, 1), False),  # through its side
    ],
)
def test_sight_may_touch_the_ground_but_not_enter_it(a, b, clear):
    ridge = pt.Heightmap([[0, 0, 0, 4, 0, 0, 0]] * 3)
    assert ridge.can_see(a, b) is ridge.can_see(b, a) is clear
    assert ridge.can_see([a] * 50, b).tolist() == [clear] * 50
