"""Where foliage stands."""

import copy
import json
import pickle

import numpy as np
import pygame
import pytest
from scipy import ndimage, stats
from scipy.spatial import KDTree

import pygame_terrain as pt
from pygame_terrain.formats import bundles
from pygame_terrain.rect import Rect
from pygame_terrain.things import clumps, placement, storage
from pygame_terrain.things.foliage import fitted, species_of
from support import ROOT

HILLS = pt.generate(257, pt.Noise(), seed=3, cell_size=2, origin=(-200, -100))
WORLD = pt.World(pt.Noise(), seed=3)
PINNED = json.loads((ROOT / "tests" / "stored" / "foliage-1.1.json").read_text())
POST = pt.Model.box((1, 3, 1))


def candidates(foliage, *sides):
    return species_of(foliage).sowing.candidates(Rect(*sides))


def plain(west=0.0, north=0.0, side=1000.0):
    return pt.Heightmap(np.zeros((2, 2)), cell_size=side, origin=(west, north))


def rows(points):
    return sorted(map(tuple, points.tolist()))


@pytest.mark.parametrize("corner", [0, -333.3, 1e9, -1e9])
@pytest.mark.parametrize("spacing", [0.3, 7])
def test_spacing_is_the_least_distance_and_the_ground_is_well_filled(corner, spacing):
    land = plain(corner, -corner, 200 * spacing)
    points = pt.Foliage(POST, spacing=spacing, clump=0).points(land)
    nearest = KDTree(points).query(points, 2)[0][:, 1]
    assert spacing <= nearest.min() < 1.01 * spacing
    assert np.percentile(nearest, 99) < 1.5 * spacing
    assert len(points) / 200**2 == pytest.approx(placement.DENSITY, rel=0.05)


@pytest.mark.parametrize("corner", [0, 1e9])
def test_a_point_never_depends_on_the_area(corner):
    land, trees = plain(corner, corner), pt.Foliage("conifer", spacing=2, seed=5)
    whole = trees.points(land)
    x, _, z = whole[len(whole) // 2] - corner  # a border that runs through a tree
    areas = (-9, -9, x + 9, 2000), (x, 0, 2000, z), (x, z, 2000, 2000)
    pieces = [trees.points(land, np.add(area, (corner, corner, 0, 0))) for area in areas]
    assert rows(np.concatenate(pieces)) == rows(whole)


def test_points_are_the_candidates_whose_ground_suits_them():
    low, high = np.percentile(HILLS.heights, (20, 70))
    trees = pt.Foliage(POST, spacing=3, height=(low, high), slope=(5, 20))
    x, z = candidates(trees, -200, -50, 100, 150)[:2]
    y, slope = HILLS.get_height(x, z), np.degrees(np.arccos(HILLS.get_normal(x, z)[:, 1]))
    fits = (low <= y) & (y <= high) & (slope >= 5) & (slope <= 20)
    assert 100 < fits.sum() < len(x) / 2
    assert rows(trees.points(HILLS, pygame.Rect(-300, -50, 400, 200))) == rows(np.c_[x, y, z][fits])


def test_an_edit_moves_nothing_elsewhere():
    trees = pt.Foliage(POST, spacing=3, slope=(0, 25))
    edited = HILLS.apply(pt.Raise(500), brush=pt.Brush(0, 0, 40))
    far, near = (50, -100, 300, 300), (-40, -40, 80, 80)
    assert np.array_equal(trees.points(edited, far), trees.points(HILLS, far))
    assert len(trees.points(edited, near)) < len(trees.points(HILLS, near))


@pytest.mark.parametrize("area", [(5000, 0, 10, 10), (0, -5000, 10, 10), (3, 3, 0, 50)])
def test_an_area_with_no_land_has_no_points(area):
    assert pt.Foliage(POST).points(HILLS, area).shape == (0, 3)


def test_clump_makes_thick_woods_and_bare_clearings():
    def counts(clump):
        x, _, z = pt.Foliage(POST, spacing=2, clump=clump, clump_size=100).points(plain()).T
        return np.histogram2d(x, z, 50)[0] / (placement.DENSITY * 100)

    even, clumped = counts(0), counts(0.9)
    assert even.min() > 0.8
    assert (clumped < 0.05).mean() > 0.4
    assert (clumped > 0.85).mean() > 0.1


def test_seeds_and_presets_grow_on_different_spots():
    kinds = [("conifer", 0), ("conifer", 1), (POST, 0), (POST, -1), (POST, 2**70)]
    found = [pt.Foliage(shape, spacing=5, seed=seed).points(HILLS) for shape, seed in kinds]
    assert len(set(rows(np.concatenate(found)))) == sum(map(len, found))


def test_ranks_thin_evenly_and_sizes_keep_to_their_range():
    trees = pt.Foliage(POST, spacing=2, size=(2, 5))
    every = candidates(trees, 0, 0, 300, 300)
    for values in every.rank, every.heading / 360:
        assert stats.kstest(values, "uniform").pvalue > 0.001
    assert 2 <= every.size.min() < 2.1 < 4.9 < every.size.max() <= 5


@pytest.mark.parametrize("origin", [(0, 0), (1e9, -1e9)])
def test_a_shader_can_read_the_woods_in_single_precision(origin):
    rule = clumps.Clumping(0.7, 80, seed=4)
    offsets = np.random.default_rng(0).uniform(-2000, 2000, (2, 500)).astype(np.float32)
    uvs = rule.lookups(*origin).astype(np.float32) @ np.float32([*offsets, np.ones(500)])
    reads = [
        ndimage.map_coordinates(
            clumps.CLUMP_NOISE / 255, uv[::-1] * 256 - 0.5, order=1, mode="grid-wrap"
        )
        for uv in uvs
    ]
    floor, low, high = rule.ramp
    t = ((np.mean(reads, axis=0) - low) / (high - low)).clip(0, 1)
    exact = rule.chance(*(offsets + np.array(origin, float)[:, None]))
    assert np.allclose(floor + (1 - floor) * t * t * (3 - 2 * t), exact, atol=0.002)
    assert np.ptp(exact) > 0.9


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: pt.Foliage("conifer", spacing=0.001), "billions.*at least"),
        (lambda: pt.Foliage(POST, spacing=1).points(plain(side=1e5)), "smaller area"),
        (lambda: pt.Foliage(POST, spacing=1).points(plain(1e14, 0, 9)), "within"),
        (lambda: pt.Foliage(POST, spacing=0), "above 0"),
        (lambda: pt.Foliage(POST, spacing=float("nan")), "finite"),
        (lambda: pt.Foliage(POST, size=(3, 1)), "swap"),
        (lambda: pt.Foliage(POST, slope=30), "slope must be 2 numbers"),
        (lambda: pt.Foliage(POST, clump=2), "clump"),
        (lambda: pt.Foliage("tree"), "choose from.*conifer"),
        (lambda: pt.Foliage("tree.glb"), "Model.load"),
        (lambda: pt.Foliage(None), "a Model, a Surface or a preset"),
        (lambda: pt.Foliage(pygame.Surface((0, 4))), "no pixels"),
        (lambda: pt.Foliage(POST).points(HILLS.heights, (0, 0, 9, 9)), "land must be"),
        (lambda: pt.Foliage(POST).points(HILLS, (0, 0, 9)), "area must be 4"),
        (lambda: pt.Look(foliage="temprate"), "did you mean 'temperate'"),
        (lambda: pt.Look(foliage=[POST]), "list of Foliage"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises((ValueError, TypeError), match=words):
        make()


@pytest.mark.parametrize("name", pt.PALETTES)
def test_a_palettes_plants_keep_to_dry_land_and_to_the_scale_of_fine_cells(name):
    water = float(np.percentile(HILLS.heights, 30))
    kinds = pt.Foliage.preset(name, HILLS, water_level=water)
    points = kinds[0].points(HILLS)
    assert len(points) > 20
    assert points[:, 1].min() > water
    large, small = (fitted(name, 0, 90 * cell, cell)[0] for cell in (1, 0.125))
    assert np.allclose(8 * candidates(small, 0, 0, 50, 50).x, candidates(large, 0, 0, 400, 400).x)


@pytest.mark.parametrize("corner", [-40, 1e9])
def test_on_a_world_they_stand_where_they_do_on_a_map_cut_from_it(corner):
    trees, area = pt.Foliage(POST, spacing=2, slope=(0, 20), clump=0.3), (corner, corner, 90, 90)
    points = trees.points(WORLD, area)
    assert len(points) > 100
    assert np.allclose(points, trees.points(WORLD.region(area[:2], 129), area), rtol=0, atol=1e-4)
    with pytest.raises(ValueError, match="give an area"):
        trees.points(WORLD)


@pytest.mark.parametrize("land", [HILLS, WORLD], ids=["map", "world"])
def test_water_and_paint_clear_a_terrain_until_they_go(on_gpu, land):
    trees, area = pt.Foliage(POST, spacing=2, clump=0), (-50, -50, 100, 100)
    every = trees.points(land, area)
    water = float(np.median(every[:, 1]))
    terrain, dry = on_gpu(land, water_level=water), every[every[:, 1] >= water]
    assert pt.Foliage.preset("alpine", terrain) == pt.Foliage.preset(
        "alpine", land, water_level=water
    )
    x, _, z = dry[len(dry) // 2]
    terrain.paint("tan", pt.Brush(x, z, 20, hardness=1))
    away, left = np.hypot(dry[:, 0] - x, dry[:, 2] - z), set(rows(trees.points(terrain, area)))
    assert set(rows(dry[away > 21])) <= left <= set(rows(dry[away > 19]))
    terrain.undo()
    assert rows(trees.points(terrain, area)) == rows(dry)


def test_a_new_peak_does_not_move_a_named_sets_tree_line_but_new_land_does(on_gpu):
    terrain, camera = on_gpu(HILLS, foliage="arctic"), pt.Camera((0, 9000, 0), (1, 0, 0))
    terrain.render(camera, (8, 8))
    terrain.apply(pt.Raise(500), brush=pt.Brush(0, 0, 40))
    terrain.render(camera, (8, 8))
    assert pt.Foliage.preset("arctic", terrain) == pt.Foliage.preset("arctic", HILLS)
    terrain.heightmap = peaked = terrain.heightmap.apply(pt.Raise(1))
    terrain.render(camera, (8, 8))
    assert pt.Foliage.preset("arctic", terrain) == pt.Foliage.preset("arctic", peaked)
    assert pt.Foliage.preset("arctic", peaked) != pt.Foliage.preset("arctic", HILLS)


def test_a_set_fitted_to_other_heights_shares_its_models():
    low, high = (fitted("meadow", 0, top, 1) for top in (50, 60))
    assert low != high
    assert all(a._shape is b._shape for a, b in zip(low, high, strict=True))


@pytest.mark.parametrize("source", PINNED)
def test_a_seed_grows_the_same_plants(source):
    assert pinned(source) == pytest.approx(PINNED[source], rel=0, abs=1e-3)


def pinned(source):
    """The count, and three of the plants, near the origin and far from it."""
    foliage, found = eval(source, {"Foliage": pt.Foliage, "Model": pt.Model}), []
    for corner in -100, 1e9:
        plants = np.stack(candidates(foliage, corner, corner, corner + 300, corner + 300)[:4], 1)
        found += [len(plants), *plants[[0, len(plants) // 2, -1]].ravel().tolist()]
    return found


def test_a_look_from_before_foliage_has_none():
    old = pt.Look(haze=2)
    del vars(old)["foliage"]
    assert pickle.loads(pickle.dumps(old)) == pt.Look(haze=2, foliage=None)


def mixed():
    sprite = pygame.Surface((3, 5), pygame.SRCALPHA)
    sprite.set_at((1, 2), (9, 8, 7, 6))
    return (
        pt.Foliage("conifer", height=(3, np.inf), seed=4),
        pt.Foliage(POST + pt.Model.sphere(color=(1, 2, 3, 4)), size=2, tint="tan", clump_size=9),
        pt.Foliage(sprite, spacing=4, slope=(1, 2), clump=1),
    )


@pytest.mark.parametrize("foliage", [None, "alpine", (), mixed()])
def test_foliage_survives_a_file_a_pickle_and_a_copy(foliage, tmp_path):
    description, arrays = storage.pack(foliage)
    np.savez(tmp_path / "level.npz", **arrays)
    with np.load(tmp_path / "level.npz") as file:
        assert storage.unpack(json.loads(bundles.as_text(description).tobytes()), file) == foliage
    look = pt.Look(foliage=foliage)
    assert pickle.loads(pickle.dumps(look)) == copy.deepcopy(look) == look


def test_foliage_differs_by_its_shape_and_by_its_rules():
    others = pt.Foliage(POST), pt.Foliage(POST.colored("red")), pt.Foliage(POST, clump=0.4)
    assert len({*mixed(), *mixed(), *others}) == 6


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("faces", lambda array: array + 1000),
        ("normals", lambda array: array[1:]),
        ("colors", lambda array: array * np.nan),
    ],
)
def test_a_damaged_stored_model_is_refused(name, damage):
    description, arrays = storage.pack(mixed())
    arrays[f"foliage1_0_{name}"] = damage(arrays[f"foliage1_0_{name}"])
    with pytest.raises(ValueError, match=name):
        storage.unpack(description, arrays)


def test_a_preset_is_pickled_by_its_name_and_grows_the_same():
    land, rule = pt.Heightmap(np.zeros((40, 40))), pt.Foliage("birch", clump=0, seed=3)
    points = rule.points(land)
    data = pickle.dumps(rule)
    assert len(data) < 1000
    assert pickle.loads(data) == rule
    assert len(points) and np.array_equal(pickle.loads(data).points(land), points)
