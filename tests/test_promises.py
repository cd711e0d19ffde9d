"""What every later release must keep: names, flags, seeds and stored files.

Add to the files in stored/ as the library grows. Never change or remove what they hold.
"""

import argparse
import inspect
import json

import numpy as np
import pytest

import pygame_terrain as pt
from pygame_terrain.app import arguments
from support import ROOT

STORED = ROOT / "tests" / "stored"
SEEDS = json.loads((STORED / "seeds.json").read_text())
LAND = pt.Heightmap([[-10, 0, 41], [92, 194, 245]], cell_size=(2, 0.5), origin=(7, -3))
RECIPE = pt.Recipe(
    (40, 30),
    [pt.Fault(20, (2, 1), "sine"), pt.Matrix([[1, 2, 1]], edges="wrap"), pt.Noise(ridged=True)],
    seed=5,
    cell_size=(2, 3),
    palette="desert",
    water_level=1.5,
)


def signature(function):
    found = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in found.parameters.values() if p.name != "self"]
    return str(inspect.Signature(bare))


def public_api():
    for name in pt.__all__:
        thing = getattr(pt, name)
        if not callable(thing):
            yield from (f"{name}[{key!r}]" for key in thing)
        elif thing in (pt.FormatError, pt.GraphicsError, pt.Step, pt.StepContext):
            yield f"{name}: {thing.__base__.__name__}"
        else:
            yield name + signature(thing)
        for member in (
            dir(thing)
            if isinstance(thing, type) and not issubclass(thing, (Exception, tuple))
            else ()
        ):
            if not member.startswith("_") and member not in getattr(
                thing, "__dataclass_fields__", ()
            ):
                value = getattr(thing, member)
                yield f"{name}.{member}{signature(value) if callable(value) else ''}"
    (commands,) = (
        a for a in arguments.parser()._actions if isinstance(a, argparse._SubParsersAction)
    )
    for name, command in commands.choices.items():
        yield f"pygame-terrain {name} " + " ".join(sorted(command._option_string_actions))


def test_the_public_names_and_signatures():
    assert list(public_api()) == (STORED / "api.txt").read_text().splitlines()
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
