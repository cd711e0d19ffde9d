"""Zones and biomes, with no OpenGL."""

import io
import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

import pygame_terrain as pt
from support import ROOT, flat, hills, pixels, python

DRY = pt.Zone(pt.Noise(frequency=1), share=0.3, seed=1)
RED, BLUE = pt.Material("red", name="clay"), pt.Material("blue", name="slate")
CLAY = pt.Biome([RED], mask=DRY)
WEST_TO_EAST = [[0, 1]]
TREE = pt.Foliage("conifer", spacing=1, clump=0)
PLAIN = pt.World(span=128)


def level_of(land, *biomes, **look):
    return pt.Level(land, look=pt.Look(biomes=biomes, **look))


def grid(side, count=129, corner=(0, 0)):
    return np.meshgrid(*(start + np.linspace(0, side, count) for start in corner))


def shows(level, biome, x, z):
    return level.get_biome(x, z) == biome


@pytest.mark.parametrize("share", [0, 0.1, 0.5, 0.8, 1])
@pytest.mark.parametrize(("land", "side"), [(flat(129, 129), 128), (PLAIN, 4000)])
def test_a_zone_takes_its_share(land, side, share):
    biome = pt.Biome("desert", mask=pt.Zone(pt.Noise(frequency=0.5), share=share))
    found = shows(level_of(land, biome), biome, *grid(side)).mean()
    assert found == pytest.approx(share, abs=0.05 if 0 < share < 1 else 0)


def test_a_plateau_is_wholly_in_a_zone_or_out_of_it():
    zone = pt.Zone(pt.Circles(3, direction="up"), share=0.6)
    raised = pt.generate(129, pt.Where(pt.Raise(1), mask=zone)).heights
    assert ((raised > 0.01) & (raised < 0.99)).mean() < 0.2


@pytest.mark.parametrize("corner", [None, (0, 0), (-3e11, 7e11)])
def test_a_where_and_a_biome_share_a_zone_whatever_the_seed(corner):
    steps = pt.Noise(1e-3), pt.Where(pt.Raise(1), mask=DRY)
    if corner is None:
        land, (x, z) = pt.generate((129, 129), *steps, seed=5, cell_size=3), grid(384)
    else:
        land, (x, z) = pt.World(*steps, seed=9, span=128, cell_size=3), grid(900, 101, corner)
    heights, inside = land.get_height(x, z), shows(level_of(land, CLAY), CLAY, x, z)
    assert inside[heights > 0.95].mean() > 0.995 and inside[heights < 0.05].mean() < 0.005
    assert (
        min((heights > 0.95).mean(), (heights < 0.05).mean(), (abs(heights - 0.5) < 0.4).mean())
        > 0.03
    )


def test_a_border_is_ragged_and_plants_thin_across_it():
    wood = pt.Biome("meadow", foliage=[TREE], mask=WEST_TO_EAST)
    level = level_of(flat(129, 513), wood)
    x, z = np.meshgrid(np.arange(129.0), np.arange(513.0))
    assert shows(level, wood, x, z).sum(axis=1).std() > 4
    counts, _ = np.histogram([p.point[0] for p in level.plants(None)], 8, (0, 128))
    assert counts[0] < 0.03 * counts[-1] and (np.diff(counts[:7]) > 0).all()
    assert 0.2 < counts[3] / counts[-1] < counts[4] / counts[-1] < 0.8


def test_a_kind_on_both_sides_of_a_border_takes_no_notice_of_it():
    level = level_of(land := flat(65, 65), replace(CLAY, foliage=[TREE]), foliage=[TREE])
    plants = level.plants(None)
    assert sorted(tuple(p.point) for p in plants) == sorted(map(tuple, TREE.points(land)))
    assert all(plant.foliage is TREE for plant in plants)


def test_a_biome_s_plants_can_be_listed_and_removed():
    level = level_of(PLAIN, replace(CLAY, foliage=[TREE]))
    plants = level.plants(area := (0, 0, 150, 150))
    assert 0 < len(plants) == len(TREE.points(level, area)) < 0.7 * len(TREE.points(PLAIN, area))
    level.remove_plant(plants[0])
    assert len(level.plants(area)) == len(plants) - 1


def test_later_biomes_lie_over_earlier_in_every_query():
    north = pt.Biome([BLUE], mask=np.repeat([[1], [0]], 64, axis=0))
    level = level_of(flat(129, 129, origin=(500, -40)), CLAY, north, palette=[pt.Material("green")])
    x, z = grid(128, corner=(500, -40))
    biomes, materials = level.get_biome(x, z), level.get_material(x, z)
    assert (biomes[:62] == north).all() and set(biomes[66:].flat) == {None, CLAY}
    picture = pixels(pt.shaded_map(level))[..., :3]
    for biome, name, channel in (CLAY, "clay", 0), (None, None, 1), (north, "slate", 2):
        assert {each.name for each in materials[biomes == biome]} == {name}
        assert (
            picture[ndimage.binary_erosion(biomes == biome, iterations=2)].argmax(1) == channel
        ).mean() > 0.99
    for at in np.random.default_rng(0).integers(0, 129, (40, 2)):
        place = float(x[*at]), float(z[*at])
        assert (level.get_biome(*place), level.get_material(*place)) == (
            biomes[*at],
            materials[*at],
        )
    level.paint(BLUE, pt.Brush(564, 80, 9))
    assert level.get_material(564, 80) == level.get_material([564], [80])[0] == BLUE
    assert pt.Level(hills(17)).get_biome(3, 3) is None
    assert level.get_biome([], []).shape == (0,)


def test_materials_have_names_that_play_no_part_in_equality():
    assert all(each.name for palette in pt.PALETTES.values() for each in palette)
    assert len({RED, replace(RED, name="brick")}) == 1
    for name in "clay", "brick":
        level = pt.Level(hills(17), look=pt.Look(palette=[replace(RED, name=name)]))
        level.paint(BLUE, pt.Brush(12, 12, 3))
        level = pickle.loads(pickle.dumps(level))
        assert [level.get_material(at, at).name for at in (2, 12)] == [name, "slate"]


@pytest.mark.parametrize("land", [hills(65), PLAIN])
def test_biomes_are_saved(land):
    posts = [pt.Foliage(pt.Model.box((1, height, 1)), spacing=4) for height in (2, 3)]
    mask = replace(DRY, seed=2) if land is PLAIN else np.eye(3)
    biomes = replace(CLAY, foliage=posts[:1]), pt.Biome("arctic", foliage="arctic", mask=mask)
    level = level_of(land, *biomes, foliage=posts[1:])
    level.save(file := io.BytesIO())
    assert np.load(io.BytesIO(file.getvalue()))["level"] == 2
    loaded = pt.Level.load(io.BytesIO(file.getvalue()))
    assert loaded.look == level.look == pickle.loads(pickle.dumps(level.look))
    assert loaded.look.biomes[0].palette[0].name == "clay"
    before, after = (
        [tuple(p.point) for p in each.plants((0, 0, 30, 30))] for each in (level, loaded)
    )
    assert before == after != []


def test_a_level_with_no_biomes_has_nothing_that_release_1_1_would_refuse():
    pt.Level(hills(17), look=pt.Look(palette=[RED])).save(file := io.BytesIO())
    arrays = np.load(io.BytesIO(file.getvalue()))
    look = json.loads(arrays["level_settings"].tobytes())["look"]
    assert arrays["level"] == 1 and "biomes" not in look and "name" not in look["palette"][0]


def test_a_stored_level_has_the_same_regions_on_a_server():
    program = f"""
import sys, pygame_terrain as pt
level = pt.Level.load({str(ROOT / "tests/stored/regions-1.2.npz")!r})
print("".join(level.get_material(40.0 * i, 1e9).name[0] for i in range(40)), end=" ")
print(len(level.plants((0, 0, 200, 200))), {{"pygame", "moderngl"}} & set(sys.modules))
"""
    assert python("-c", program).stdout.split() == [
        "cctctsstttsstccscccssstcsststcstcssssccs",
        "55",
        "set()",
    ]


RECIPE = pt.Recipe(
    65,
    [pt.Where(pt.Where(pt.Raise(1), mask=DRY))],
    seed=4,
    foliage="meadow",
    biomes=[pt.Biome("desert", foliage="desert", mask=DRY)],
)


@pytest.mark.parametrize("make", [pt.Recipe.generate, pt.Recipe.world])
def test_a_recipe_s_seed_moves_its_zones_in_steps_and_biomes_alike(make):
    found, (x, z) = [], grid(64, 65)
    for seed in None, 4, 5:
        level = pt.Level(make(RECIPE, seed=seed), look=RECIPE.look(seed=seed))
        found.append(shows(level, level.look.biomes[0], x, z))
        assert (found[-1] == (level.get_height(x, z) > 0.5)).mean() > 0.93
    assert (found[0] == found[1]).all() and (found[0] != found[2]).mean() > 0.1


def test_a_recipe_file_holds_zones_and_biomes(tmp_path):
    recipe = replace(RECIPE, biomes=[*RECIPE.biomes, pt.Biome("arctic", mask=[[0, 0.25], [1, 1]])])
    recipe.save(path := tmp_path / "a.toml")
    assert pt.Recipe.load(path) == recipe and "version = 2" in path.read_text()
    assert pt.Recipe(water_level=2).look() == pt.Look(water_level=2)
    RECIPE.world().save(tmp_path / "a.npz")
    assert pt.World.load(tmp_path / "a.npz") == RECIPE.world()
    with pytest.raises(TypeError, match="save a Level"):
        replace(RECIPE, biomes=[CLAY]).save(path)


@pytest.mark.parametrize(
    ("biome", "message"),
    [
        ('palette = "desert"', "biome 1 needs a palette and a mask"),
        ('palette = "dessert"\nmask = [[1]]', "desert"),
        ('palette = "desert"\nmask = "a.png"', "names no pictures"),
        ('palette = "desert"\nmask = { type = "Noise" }', "mask must be a Zone"),
        ('palette = "desert"\nmask = { type = "Zone" }', "generator of the mask of biome 1"),
    ],
)
def test_a_mistake_in_a_recipe_s_biome_is_named(biome, message, tmp_path):
    (path := tmp_path / "a.toml").write_text(f"steps = []\n[[biomes]]\n{biome}")
    with pytest.raises(pt.FormatError, match=message):
        pt.Recipe.load(path)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pt.Look(biomes=[CLAY] * 5), "can be 4 biomes"),
        (lambda: pt.Look(biomes=["desert"]), "list of Biome"),
        (lambda: pt.Look(foliage=[TREE], biomes=[replace(CLAY, foliage=[TREE] * 32)] * 4), "128"),
        (lambda: pt.Zone(pt.Noise(), share=30), "share"),
        (lambda: pt.Zone(pt.Noise), "is a class"),
        (lambda: pt.generate(9, DRY), "mask of a Where or a Biome"),
        (lambda: pt.generate(9, pt.Where(mask=pt.Zone(pt.Box()))), "Box leaves level land level"),
        (lambda: pt.Biome("desert", mask=None), "mask must be"),
        (lambda: level_of(PLAIN, replace(CLAY, mask=[[1]])).get_biome(0, 0), "give a Zone"),
        (lambda: level_of(hills(9), CLAY).get_biome(np.nan, 0), "NaN"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_the_frontier_opens_on_water_mountains_and_several_biomes():
    recipe = pt.Recipe.preset("frontier")
    # Its rivers take seconds to carve, and play no part in choosing the view.
    level = pt.Level(replace(recipe, steps=recipe.steps[:-1]).world(), look=recipe.look())
    camera = pt.FlyCamera.over(level)
    assert tuple(camera.position)[::2] == pytest.approx((-2129.6, -1355.2))
    hit = level.raycast(
        *camera.ray([(x, y) for x in range(5, 160, 25) for y in (28, 45, 65)], (160, 90)), 1200
    )
    x, y, z = hit.point[np.isfinite(hit.distance)].T
    assert y.min() < 0 and y.max() > level.height_range[1] / 3
    assert len(set(level.get_biome(x, z))) >= 3


def test_a_first_view_leaves_the_origin_only_if_that_is_all_sea_and_beach():
    world = pt.World(pt.Noise(frequency=0.3), span=64)
    ahead = world.get_height(*grid(50, 9, (-25, -50)))
    dry, drowned = (
        pt.FlyCamera.over(pt.Level(world, look=pt.Look(water_level=sea))).position
        for sea in (ahead.min() - 5, ahead.max())
    )
    assert (dry.x, dry.z) == (0, 0) != (drowned.x, drowned.z)
    assert world.get_height(drowned.x, drowned.z) > ahead.max() - 1


@pytest.mark.parametrize("endless", [False, True])
def test_one_place_has_the_biome_that_an_array_of_places_gives(endless):
    zones = [pt.Zone(pt.Noise(frequency=2), share=0.4, seed=seed) for seed in range(4)]
    look = pt.Look(biomes=[pt.Biome("desert", mask=zone) for zone in zones])
    land = pt.World(span=64, cell_size=(2, 3)) if endless else pt.generate(65, origin=(-50, -9))
    level = pt.Level(land, look=look)
    x, z = np.random.default_rng(0).uniform(-300, 300, (2, 1500)) / (1 if endless else 5)
    expected = level.get_biome(x, z).tolist()
    assert len(set(expected)) == 5
    assert [
        level.get_biome(*place) for place in zip(x.tolist(), z.tolist(), strict=True)
    ] == expected
