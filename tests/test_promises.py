"""What every later release must keep: names, flags, seeds and stored files.

Add to the files in stored/ as the library grows. Never change or remove what they hold.
"""

import argparse
import inspect
import json
import pkgutil
import re

import numpy as np
import pytest

import pygame_terrain as pt
from pygame_terrain.app import arguments
from support import ROOT

STORED = ROOT / "tests" / "stored"
API = sorted({line for path in STORED.glob("api*.txt") for line in path.read_text().splitlines()})
SEEDS = {
    source: heights
    for path in sorted(STORED.glob("seeds*.json"))
    for source, heights in json.loads(path.read_text()).items()
}
LAND = pt.Heightmap([[-10, 0, 41], [92, 194, 245]], cell_size=(2, 0.5), origin=(7, -3))
RECIPE = pt.Recipe(
    (40, 30),
    [pt.Fault(20, (2, 1), "sine"), pt.Matrix([[1, 2, 1]], edges="wrap"), pt.Noise(ridged=True)],
    seed=5,
    cell_size=(2, 3),
    palette="desert",
    water_level=1.5,
)


def parameters(written):
    """Of a signature such as "(x, *, y=1)"."""
    return inspect.signature(eval(f"lambda {written[1:-1]}: None", {"inf": np.inf})).parameters


def breakages(old, new):
    """Why a call that fits the old parameters might fail, or mean something else, with the new."""
    new = {name: p for name, p in new.items() if name != "self"}
    for place, (name, was) in enumerate(old.items()):
        now = new.get(name)
        if now is None:
            yield f"{name} has gone"
        elif now.kind not in (was.kind, was.POSITIONAL_OR_KEYWORD):
            yield f"{name} is passed in another way"
        elif was.kind <= was.VAR_POSITIONAL and list(new).index(name) != place:
            yield f"{name} has moved"
        elif was.default is not was.empty and was.default != now.default:
            yield f"{name} has another default"
    for name, now in new.items():
        gathers = now.kind in (now.VAR_POSITIONAL, now.VAR_KEYWORD)
        if name not in old and now.default is now.empty and not gathers:
            yield f"{name} is new, and has no default"


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        ("(a, b=1, d=0, *, e=0, c=2)", False),
        ("(a=0, b=1, c=2, **more)", False),
        ("(a, b=1)", True),
        ("(a, b=2, *, c=2)", True),
        ("(a, d=0, b=1, *, c=2)", True),
        ("(a, *, b=1, c=2)", True),
        ("(a, /, b=1, *, c=2)", True),
        ("(a, b=1, *, c=2, d)", True),
    ],
)
def test_a_breaking_change_would_be_noticed(new, broken):
    assert any(breakages(parameters("(a, b=1, *, c=2)"), parameters(new))) == broken


@pytest.mark.parametrize("line", [line for line in API if not line.startswith("pygame-terrain")])
def test_a_public_name_still_takes_every_call(line):
    name, member, rest = re.fullmatch(r"(\w+)\.?(\w*)(.*)", line).groups()
    assert name in pt.__all__
    thing = getattr(pt, name)
    if rest.startswith("("):
        function = getattr(thing, member) if member else thing
        assert list(breakages(parameters(rest), inspect.signature(function).parameters)) == []
    elif rest.startswith("["):
        assert rest[2:-2] in thing
    elif rest.startswith(":"):
        assert rest[2:] in [base.__name__ for base in thing.__mro__]
    else:
        assert member in [*dir(thing), *getattr(thing, "__dataclass_fields__", ())]


@pytest.mark.parametrize("line", [line for line in API if line.startswith("pygame-terrain")])
def test_a_command_still_takes_every_flag(line):
    _, name, *flags = line.split()
    (commands,) = (
        a for a in arguments.parser()._actions if isinstance(a, argparse._SubParsersAction)
    )
    assert set(flags) - set(commands.choices[name]._option_string_actions) == set()


def test_every_public_name_is_pinned():
    pinned = {re.match(r"[\w.]+", line)[0] for line in API}
    classes = [getattr(pt, name) for name in pt.__all__ if isinstance(getattr(pt, name), type)]
    members = {
        f"{each.__name__}.{member}"
        for each in classes
        for base in each.__mro__
        if base.__module__.startswith("pygame_terrain") and not issubclass(each, tuple)
        for member in vars(base)
        if member[0] != "_" and member not in getattr(each, "__dataclass_fields__", ())
    }
    assert {*pt.__all__, *members} - pinned == set()


def test_the_package_shows_its_public_names_and_no_others():
    assert [name for name in dir(pt) if not name.startswith("_")] == sorted(pt.__all__)


def sampled(source):
    """Five heights, and the spread of all, for seed 7."""
    land = eval(source, {name: getattr(pt, name) for name in pt.__all__})
    if not isinstance(land, pt.Heightmap):
        land = pt.generate((161, 100), *land, seed=7)
    return [
        *land.heights[[0, 17, 50, 71, 99], [0, 120, 80, 33, 160]].tolist(),
        float(land.heights.std()),
    ]


@pytest.mark.parametrize("source", SEEDS)
def test_a_seed_makes_the_same_land(source):
    assert sampled(source) == pytest.approx(SEEDS[source], abs=1e-3 * SEEDS[source][-1])


def test_every_preset_is_pinned():
    assert all(
        any(f"preset('{name}')" in source for source in SEEDS) for name in pt.Recipe.presets()
    )


def test_a_seed_scatters_the_same_points():
    expected = [[9.766256, 59.743117, -2.892071], [7.43023, 90.502245, -2.614899]]
    np.testing.assert_allclose(LAND.scatter(2, spacing=1, seed=7), expected, atol=1e-6)


@pytest.mark.parametrize("suffix", ["npz", "png", "tif", "tga"])
def test_stored_land_opens_whole(suffix):
    assert pt.Heightmap.load(STORED / f"version-1.{suffix}") == LAND


def test_a_stored_recipe_opens_whole():
    assert pt.Recipe.load(STORED / "version-1.toml") == RECIPE
    zone = pt.Zone(pt.Noise(frequency=2), share=0.3, seed=1)
    assert pt.Recipe.load(STORED / "version-2.toml") == pt.Recipe(
        33,
        [pt.Noise(), pt.Where(pt.Terrace(), mask=zone), pt.Rivers()],
        seed=5,
        water_level=0,
        foliage="temperate",
        biomes=[pt.Biome("desert", foliage="desert", mask=zone)],
    )


WORLDS = json.loads((STORED / "worlds.json").read_text())


def sampled_world(source):
    """Three heights and the spread of a region, at the origin and far away, for seed 7."""
    made = eval(source, {name: getattr(pt, name) for name in pt.__all__})
    world = made.world(seed=7) if isinstance(made, pt.Recipe) else pt.World(*made, seed=7, span=200)
    # Erosion takes seconds for each new place, and is pinned far away by itself.
    origins = [(10, 20)] if isinstance(made, pt.Recipe) else [(10, 20), (1e12, -1e12)]
    regions = [world.region(origin, 100).heights for origin in origins]
    return [[*each[[0, 17, 99], [0, 80, 33]].tolist(), float(each.std())] for each in regions]


@pytest.mark.parametrize("source", WORLDS)
def test_a_seed_makes_the_same_world(source):
    for found, pinned in zip(sampled_world(source), WORLDS[source], strict=True):
        assert found == pytest.approx(pinned, abs=2e-3 * pinned[-1])


def test_whatever_a_pickle_names_stays_in_its_module():
    pinned = {name for path in STORED.glob("pickled*.txt") for name in path.read_text().split()}
    public = [getattr(pt, name) for name in pt.__all__]
    classes = [each for each in public if isinstance(each, type)]
    assert {f"{each.__module__}.{each.__name__}" for each in classes} <= pinned
    for name in pinned:
        assert callable(pkgutil.resolve_name(name))
