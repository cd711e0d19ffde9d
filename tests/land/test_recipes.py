import tomllib
import tracemalloc

import numpy as np
import pytest

import pygame_terrain as pt
from pygame_terrain.steps.catalog import STEPS

TEXT = """# Höhen
version = 1
size = [40, 30]
seed = 5
cell_size = 2.5

[[steps]]
type = "Fault"
iterations = 20
profile = "sine"

[[steps]]
type = "NeighborAverage"
"""
MEANT = pt.Recipe(
    (40, 30), [pt.Fault(20, profile="sine"), pt.NeighborAverage()], seed=5, cell_size=2.5
)


@pytest.fixture
def load(tmp_path):
    def run(data):
        (tmp_path / "land.toml").write_bytes(data.encode() if isinstance(data, str) else data)
        return pt.Recipe.load(tmp_path / "land.toml")

    return run


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        TEXT.replace("\n", "\r\n"),
        TEXT.upper(),
        TEXT.replace("NeighborAverage", "neighbor_average"),
    ],
    ids=lambda data: repr(data[:9]),
)
def test_recipes_load_as_people_save_them(load, data):
    assert load(data) == MEANT


def test_a_recipe_is_the_arguments_of_generate():
    assert MEANT.generate() == pt.generate((40, 30), *MEANT.steps, seed=5, cell_size=2.5)
    assert MEANT.generate(size=9, seed=0) == pt.generate(9, *MEANT.steps, cell_size=2.5)


def test_every_built_in_step_is_saved_and_comes_back(tmp_path):
    public = {name for name in pt.__all__ if hasattr(getattr(pt, name), "apply")}
    assert public - {"Heightmap", "Level", "Terrain", "World", "Step", "Tiles"} == set(STEPS)
    needed = {"Matrix": [np.eye(3)], "Resize": [(5, 9)], "Circles": [7, (2, 1), (3, 9)]}
    recipe = pt.Recipe(
        17, [kind(*needed.get(name, [])) for name, kind in STEPS.items()], water_level=3
    )
    recipe.save(path := tmp_path / "all.toml")
    assert [step["type"] for step in tomllib.loads(path.read_text())["steps"]] == list(STEPS)
    assert pt.Recipe.load(path) == recipe


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"Fault"', '"Fualt"', "step 1 is 'Fualt'; did you mean 'Fault'"),
        ("iterations", "iteratons", r"step 1 \(Fault\).*'iteratons'; did you mean 'iterations'"),
        ("seed", "sead", "did you mean 'seed'"),
        ("= 20", "= 99999999", "iterations.*1,000,000"),
        ("= 20", '= "20"', "whole number"),
        ("[40, 30]", "99999", "16,385"),
        ("version = 1", "version = 3", "version is 3.*upgrade"),
        ('"sine"', "sine", "TOML.*line 10"),
        ('"Fault"', '"os.system"', "choose from"),
        ('type = "Fault"', "", "step 1 has no type"),
        ('"NeighborAverage"', '"Matrix"', "step 2.*weights"),
    ],
)
def test_a_mistake_is_named(load, old, new, words):
    with pytest.raises(pt.FormatError, match=rf"land\.toml: .*{words}"):
        load(TEXT.replace(old, new))


def test_a_games_own_step_cannot_be_saved(tmp_path):
    class Fault(pt.Fault):
        pass

    with pytest.raises(TypeError, match="built-in"):
        pt.Recipe(9, [Fault()]).save(tmp_path / "a.toml")


@pytest.mark.parametrize("name", pt.Recipe.presets())
@pytest.mark.parametrize("size", [33, (150, 90)])
def test_presets_have_water_and_mostly_dry_land_at_any_size(name, size):
    land = pt.Recipe.preset(name.upper()).generate(size=size, seed=2)
    assert 0 < (land.heights < 0).mean() < (0.8 if name == "island" else 0.5)
    assert 0.05 < np.ptp(land.heights) / max(land.extent) < 0.25


def test_a_misspelt_preset():
    with pytest.raises(ValueError, match="did you mean 'alpine'"):
        pt.Recipe.preset("alpin")


@pytest.mark.parametrize(
    "text",
    [
        "a." * 15_000 + "a = 1",
        "[" + "a . " * 15_000 + "a]",
        "x = {" + "'a'." * 15_000 + "a = 1}",
        '# """\n' + '"a".' * 15_000 + "a = 1",
        "a." * 15_000,
        "".join(f"[{n}.1.2.3.4.5.6.7.8.9]\n" for n in range(9000)),
        "".join(f"k{n} = []\n" for n in range(30_000)),
        "[[steps]]\na.b.c.d.e.f.g.h.i.j.k.l.m.n.o = 1\n" * 20_000,
        "a = " + "[" * 30_000,
    ],
    ids=lambda text: repr(text[:12]),
)
def test_a_small_text_cannot_take_much_memory(load, text):
    tracemalloc.start()
    try:
        with pytest.raises(pt.FormatError, match=r"16 parts|more keys|nested too deep"):
            load(text)
        assert tracemalloc.get_traced_memory()[1] < 8e6
    finally:
        tracemalloc.stop()


def test_comments_and_numbers_are_not_counted_as_keys(load):
    column = np.linspace(0, 1, 1500, dtype="f4")[:, None]
    rows = "".join(f"[{float(each)}],\n" for each in column[:, 0])
    where = f'# {"a." * 99}\n[[steps]]\ntype = """Where"""\nsteps = []\nmask = [\n{rows}]'
    assert load(TEXT + where).steps[-1] == pt.Where(mask=column)


def nested(depth, innermost):
    for level in range(depth):
        innermost = pt.Where(pt.Raise(), mask=innermost) if level % 2 else pt.Where(innermost)
    return innermost


@pytest.mark.parametrize(
    "step",
    [pt.Where(*[pt.Raise()] * 1001), nested(8, pt.Noise()), pt.Where(), pt.Matrix(np.eye(127))],
    ids=["long", "deep", "empty", "wide"],
)
def test_what_is_saved_loads(tmp_path, step):
    recipe = pt.Recipe(9, [step], seed=-(2**70))
    recipe.save(tmp_path / "a.toml")
    recipe.world().save(tmp_path / "a.npz")
    assert pt.Recipe.load(tmp_path / "a.toml") == recipe
    assert pt.World.load(tmp_path / "a.npz") == recipe.world()


def test_a_refused_save_leaves_the_old_file(tmp_path):
    MEANT.save(path := tmp_path / "a.toml")
    object.__setattr__(tampered := pt.Raise(), "amount", np.inf)
    for steps in [pt.Raise()] * 1001, [pt.Where(mask=np.ones((999, 999)))], [tampered]:
        with pytest.raises(ValueError, match="a recipe file"):
            pt.Recipe(9, steps).save(path)
    assert pt.Recipe.load(path) == MEANT
