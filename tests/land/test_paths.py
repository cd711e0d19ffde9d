"""Paths beside SciPy's Dijkstra, and walked step by step."""

import math
from itertools import pairwise, product

import numpy as np
import pygame
import pytest
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

import pygame_terrain as pt
from support import flat


def mountains(size=65, seed=1, relief=0.14, **placing):
    return pt.generate(size, pt.Noise(), pt.Relief(relief), seed=seed, **placing)


def length(path):
    return np.hypot(*np.diff(path, axis=0).T[::2]).sum()


def walk(land, path, max_slope=35, height=(-np.inf, np.inf)):
    """Check a path against the plain definition, and return the (x, z) of its small steps."""
    np.testing.assert_array_equal(path[:, 1], land.get_height(path[:, 0], path[:, 2]))
    steps = [
        np.linspace(a, b, int(math.dist(a, b) / min(land.cell_size) * 50) + 2)
        for a, b in pairwise(path)
    ]
    x, _, z = np.concatenate(steps).T
    assert land.contains(x, z).all()
    assert land.get_slope(x, z).max() <= max_slope + 1e-9
    assert height[0] <= land.get_height(x, z).min() <= land.get_height(x, z).max() <= height[1]
    return x, z


def free_cells(land, max_slope=35, lowest=-np.inf):
    z, x = np.indices(np.subtract(land.heights.shape, 1))
    (west, north), (across, down) = land.origin, land.cell_size
    free = np.ones(x.shape, bool)
    for u, v in (0.7, 0.3), (0.3, 0.7):
        free &= land.get_slope(west + (x + u) * across, north + (z + v) * down) <= max_slope
    for i, j in product((0, 1), repeat=2):
        free &= land.heights[z + i, x + j] >= lowest
    return free


def shortest(free, cell_size, source, reach=4):
    """From one cell's middle to all others', by straight moves of up to `reach` cells."""
    number, padded, edges = np.arange(free.size).reshape(free.shape), np.pad(free, reach), []
    for x, z in product(range(-reach, reach + 1), range(reach + 1)):
        if math.gcd(x, z) == 1:
            line = np.linspace((0.5, 0.5), (z + 0.5, x + 0.5), 201)
            crossed = np.vstack([line + aside for aside in product((-1e-6, 1e-6), repeat=2)]) // 1
            ok = free.copy()
            for i, j in np.unique(crossed.astype(int), axis=0) + reach:
                ok &= padded[i : i + free.shape[0], j : j + free.shape[1]]
            cost = math.hypot(x * cell_size[0], z * cell_size[1])
            edges.append([number[ok], number[ok] + z * free.shape[1] + x, ok[ok] * cost])
    a, b, costs = np.hstack(edges)
    graph = sparse.csr_array((costs, (a.astype(np.int32), b.astype(np.int32))), (free.size,) * 2)
    return dijkstra(graph, directed=False, indices=number[source]).reshape(free.shape)


def compare(land, free, count, **rules):
    """Paths from one free cell to others are there when Dijkstra's are, and as short."""
    regions, _ = ndimage.label(free)
    cells = np.random.default_rng(0).permutation(np.argwhere(free))[: count + 1]
    cells = cells[np.argsort(-np.bincount(regions.ravel())[regions[tuple(cells.T)]])]
    distances = shortest(free, land.cell_size, tuple(cells[0]))
    start, *goals = land.origin + (cells[:, ::-1] + 0.5) * land.cell_size
    for goal, expected in zip(goals, distances[tuple(cells[1:].T)], strict=True):
        path = land.find_path(start, goal, **rules)
        if path is None:
            assert expected == np.inf
        else:
            assert path[[0, -1], ::2].tolist() == [start.tolist(), goal.tolist()]
            assert length(path) <= 1.03 * expected
        yield path, expected


@pytest.mark.parametrize("cell_size", [1, (2, 3), (4, 0.5)], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_paths_over_mountains_are_walkable_and_short(seed, cell_size):
    land = mountains((150, 110), seed, 0.11, cell_size=cell_size, origin=(-31.7, 1000))
    lowest = float(np.quantile(land.heights, 0.15))
    max_slope = float(np.quantile(land.get_slope(*land.scatter(999).T[::2]), 0.85))
    rules = {"max_slope": max_slope, "height": (lowest, np.inf)}
    found = compare(land, free_cells(land, max_slope, lowest), 15, **rules)
    paths = [path for path, _ in found if path is not None]
    assert sum(len(path) > 2 for path in paths) > 3
    for path in paths:
        walk(land, path, **rules)


@pytest.mark.parametrize(("density", "block"), [(0.1, 1), (0.36, 1), (0.35, 7), (0.2, 19)])
def test_among_blocked_cells_there_is_a_path_just_when_dijkstra_has_one(density, block):
    free = np.random.default_rng(3).random((60 // block + 8,) * 2) > density
    free = free.repeat(block, 0).repeat(block, 1)
    land = flat(len(free) + 1, len(free) + 1)
    for path, expected in compare(land, free, 25, blocked=~free):
        if path is not None:
            x, z = walk(land, path)
            assert expected < np.inf
            assert free[z.astype(int), x.astype(int)].all()


def test_open_ground_takes_one_leg():
    land = flat(50, 50, 3)
    assert land.find_path((0, 0), (49, 7, 20)).tolist() == [[0, 3, 0], [49, 3, 20]]
    assert land.find_path((49, 49), (49, 0)).tolist() == [[49, 3, 49], [49, 3, 0]]
    assert land.find_path(pygame.Vector2(4, 4), (4, 4)).tolist() == [[4, 3, 4]] * 2
    assert len(flat(2, 2).find_path((0, 1), (1, 0), max_slope=0)) == 2


def test_the_better_of_two_ways_is_taken_at_any_angle():
    """By eight directions the way along the axes seems the shorter, though it is longer."""
    picture = pygame.Surface((205, 160))
    for way in [(10, 82), (194, 82)], [(102, 143)]:
        pygame.draw.lines(picture, "white", False, [(10, 100), *way, (194, 100)], 5)
    blocked = pygame.surfarray.array_red(picture).T == 0
    path = flat(205, 160).find_path((10, 100), (194, 100), blocked=blocked)
    assert path[:, 2].max() > 135


@pytest.mark.parametrize("row", [0, 301, 1021])
def test_a_pass_four_samples_wide_is_found(row):
    heights = np.zeros((1025, 1025))
    heights[:, 500:520] = 80
    heights[row : row + 4] = 0
    land = pt.Heightmap(heights)
    path = land.find_path((400, 700), (640, 690))
    walk(land, path)
    door = np.clip(700, row, row + 3)
    assert length(path) <= 1.002 * (math.hypot(99, 700 - door) + 21 + math.hypot(120, 690 - door))
    assert len(path) <= 6


@pytest.mark.parametrize(
    "wall", [np.eye(41), np.eye(41)[::-1], np.arange(41) == np.ones((41, 1)) * 20]
)
def test_no_path_slips_through_a_thin_wall(wall):
    for start, goal in ((1, 20), (39, 20)), ((5, 15), (35, 25)), ((10, 25), (30, 15)):
        assert flat(42, 42).find_path(start, goal, blocked=wall) is None
        assert pt.Heightmap(-0.1 * wall).find_path(start, goal, height=(-0.05, 9)) is None


def test_an_end_may_stand_in_a_cell_that_is_partly_forbidden():
    shore = pt.Heightmap(np.tile(np.arange(20) / 4, (20, 1)))
    walk(shore, shore.find_path((3.7, 2), (3.6, 17), height=(0.9, 9)), height=(0.9, 9))
    land, wall = flat(20, 20), (5.4, 0, 0.2, 15)
    x, z = walk(land, land.find_path((5.3, 3), (5.7, 3), blocked=[wall]))
    assert z[(x > 5.4) & (x < 5.6)].min() >= 15


HOUSE = pygame.Rect(10, 4, 8, 30)
_z, _x = np.indices((40, 30))
IN_HOUSE = (_x > 10) & (_x < 18) & (_z > 4) & (_z < 34)


@pytest.mark.parametrize(
    "blocked",
    [
        HOUSE,
        [HOUSE],
        np.array([HOUSE, (-90, 0, 5, 5)]),
        IN_HOUSE,
        pygame.surfarray.make_surface(np.dstack([IN_HOUSE.T * 255] * 3)),
        IN_HOUSE.astype(np.uint8).tolist(),
        np.vectorize(lambda x, z: HOUSE.inflate(-1, -1).move(1, 1).collidepoint(x, z)),
        lambda x, z: (abs(x - 14) < 4) & (abs(z - 19) < 15),
    ],
)
def test_every_form_of_blocked_is_walked_round(blocked):
    path = flat(30, 40).find_path((5, 10), (25, 10), blocked=blocked)
    np.testing.assert_allclose(path[:, ::2], [(5, 10), (10, 4), (18, 4), (25, 10)], atol=0.3)


def test_a_forbidden_goal_has_no_path():
    assert flat(30, 40).find_path((5, 10), HOUSE.center, blocked=[HOUSE]) is None
    assert len(flat(30, 40).find_path((5, 10), HOUSE.center, blocked=[])) == 2


def test_a_small_island_is_given_up_without_a_look_at_the_rest():
    def moat(x, z):
        looked.append(x.size)
        return abs(np.hypot(x - 1000, z - 1000) - 5) < 1.5

    looked = []
    assert flat(2000, 2000).find_path((980, 1000), (1000, 1000), blocked=moat) is None
    assert sum(looked) < 5000


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"start": (-1, 0)}, ValueError, r"start, \(-1, 0\), is off the map"),
        ({"goal": (1, 0, 99)}, ValueError, "goal.*off the map"),
        ({"start": (1, np.nan)}, ValueError, "start must be a finite"),
        ({"start": 3}, TypeError, r"start must be \(x, z\)"),
        ({"goal": (1, 2, 3, 4)}, ValueError, r"goal must be \(x, z\)"),
        ({"max_slope": 5}, ValueError, "start.*steeper than max_slope"),
        ({"max_slope": 91}, ValueError, "max_slope must be"),
        ({"height": (1, 9)}, ValueError, "start.*outside the range of height"),
        ({"height": (9, 1)}, ValueError, "swap"),
        ({"blocked": [(0, 0, 3, 3)]}, ValueError, "start.*blocked"),
        ({"blocked": [(0, 0, -3, 3)]}, ValueError, "each area in blocked"),
        ({"blocked": [(0, 0, 3, 3), (1, 2)]}, ValueError, "each area in blocked"),
        ({"blocked": np.zeros((9, 7), bool)}, ValueError, r"\(7, 9\) as \[z, x\]"),
        ({"blocked": 7}, TypeError, "blocked must be"),
        ({"blocked": lambda x, z: None}, ValueError, "a flag for each"),
        ({"blocked": lambda x, z: 3 < x < 4}, ValueError, "np.vectorize"),
    ],
)
def test_bad_input_is_named(arguments, error, words):
    ramp = pt.Heightmap(np.tile(np.arange(9) / 4, (7, 1)))
    with pytest.raises(error, match=words):
        ramp.find_path(**{"start": (1, 1), "goal": (8, 6)} | arguments)


def test_a_path_between_whole_numbers_keeps_off_the_edges_of_steep_ground():
    land = mountains(40, relief=0.12)
    places = np.random.default_rng(0).integers(0, 40, (150, 2))
    for start in places[land.get_slope(*places.T) <= 35]:
        for step in (6, 0), (0, 6), (6, 6), (-6, 6):
            path = land.find_path(start, np.clip(start + step, 0, 39))
            if path is not None:
                x, _, z = np.linspace(path[:-1], path[1:], 61).T
                assert land.get_slope(x, z).max() <= 35


def test_a_terrain_answers_for_the_land_as_it_is_now():
    def answers(land):
        path = land.find_path((5, 30), (60, 33))
        walk(land, path)
        eyes = np.linspace((5, 2, 3), (5, 2, 60), 40)
        hit = land.raycast((20, 30, 30), (1, -2, 0), 50)
        return path.tolist(), land.can_see(eyes, (60, 2, 33)).tolist(), hit.distance

    with pt.Terrain(flat(65, 65), offscreen=True, quality="low") as terrain:
        before = answers(terrain)
        terrain.apply(pt.Raise(40), brush=pt.Brush(32, 32, 10))
        raised = answers(terrain)
        terrain.apply(pt.Box(passes=3))
        assert before != raised != answers(terrain) == answers(terrain.heightmap)
        terrain.undo()
        assert answers(terrain) == raised


def test_an_end_right_beside_a_thin_wall_does_not_step_through_it():
    assert flat(9, 9).find_path((5, 4), (4, 5), blocked=np.eye(9)) is None
    fence = [(50.5, -1, 0.02, 300)]
    for start in 50.45, 50.49, 50.3:
        assert flat(200, 200).find_path((start, 20), (190, 90), blocked=fence) is None


@pytest.mark.parametrize("cell_size", [1, (2, 0.5)], ids=str)
def test_leeway_lets_a_path_out_of_a_crater_and_into_a_house(cell_size):
    land = flat(129, 129, cell_size=cell_size, origin=(-10, 5))
    land = land.apply(pt.Raise(-9), brush=pt.Brush(10, 30, 5))
    house, wall = (86, 26, 8, 8), (50, 0, 4, 50)
    rules = {"height": (-1, 1), "blocked": [house, wall]}
    for ends in ((10, 30), (90, 30)), ((90, 30), (10, 30)):
        with pytest.raises(ValueError, match="leeway"):
            land.find_path(*ends, **rules)
        assert land.find_path(*ends, **rules, leeway=1) is None
        path = land.find_path(*ends, **rules, leeway=5)
        np.testing.assert_array_equal(path[[0, -1], ::2], ends)
        assert length(path) == pytest.approx(math.hypot(40, 20) + 4 + math.hypot(36, 20), rel=0.02)


def test_leeway_is_round_and_ends_where_it_says():
    land = flat(65, 65)
    z, x = np.indices((64, 64)) + 0.5
    pond = np.hypot(x - 20, z - 20) < 10
    assert land.find_path((20, 20), (60, 60), blocked=pond, leeway=8) is None
    assert length(land.find_path((20, 20), (60, 60), blocked=pond, leeway=10)) < 57


def test_max_length_refuses_only_longer_paths():
    land, rules = flat(129, 129), {"blocked": [(60, 0, 4, 100)]}
    shortest = 2 * math.hypot(20, 80) + 4
    for limit in 0, 43, 44, 0.99 * shortest:
        assert land.find_path((40, 20), (84, 20), **rules, max_length=limit) is None
    path = land.find_path((40, 20), (84, 20), **rules, max_length=1.05 * shortest)
    assert shortest <= length(path) <= 1.05 * shortest
    assert length(land.find_path((3, 7), (33, 7), max_length=30)) == 30


def test_max_length_bounds_the_land_that_is_searched():
    farthest = []

    def river(x, z):
        farthest.append(np.abs(z).max())
        return np.abs(x) < 3

    world = pt.World(pt.Flatten(0))
    assert world.find_path((-30, 0), (30, 0), blocked=river, max_length=100) is None
    assert 40 <= max(farthest) <= 42


@pytest.mark.parametrize("name", ["leeway", "max_length"])
@pytest.mark.parametrize("value", [-1, math.nan, "far"])
def test_a_bad_distance_is_named(name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        flat(9, 9).find_path((1, 1), (5, 5), **{name: value})
