"""The manual's examples show what they claim, and it keeps up with the code."""

import re
import tomllib
from dataclasses import fields

import pygame
import pytest

import pygame_terrain as pt
from pygame_terrain.app.cli import main
from pygame_terrain.steps.catalog import STEPS
from support import ROOT, python

PAGES = {
    path: path.read_text("utf-8") for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
}
PRELUDE = f"""
import sys, pygame
sys.path.append({str(ROOT / "tests")!r})
import witness
batches = iter([[], [pygame.event.Event(pygame.KEYDOWN, key=pygame.K_b)], []])
pygame.event.get = lambda: next(batches, [pygame.event.Event(pygame.QUIT)])
"""
# What a page says of its own examples, beyond what witness.py asks of them all.
CLAIMS = {
    "README.md": "assert terrain.world == world.apply(pt.Box(passes=5))",
    "getting-started.md": """
assert smooth.height_range == (0, 40) and eroded != smooth
assert abs(pt.Heightmap.load("land.png").heights - smooth.heights).max() < 0.001
""",
    "embedding.md": """
assert terrain.heightmap == future.result()
assert len(trees) == 500 and (trees[:, 1] == terrain.get_height(trees[:, 0], trees[:, 2])).all()
assert max(abs(a - b) for a, b in zip(camera.project(hit.point, (800, 450)), (400, 300))) < 0.01
""",
}


# These pages name no place in their large windows, so a small one shows the same, and sooner.
SMALL_WINDOW = "witness.pt.open_window = lambda _, open=witness.pt.open_window: open((320, 180))"
SETUPS = {"README.md": SMALL_WINDOW, "tutorial.md": SMALL_WINDOW}


def run(examples, folder, claims="", setup=""):
    script = (
        f"{PRELUDE}\n{setup}\ntry:\n    exec({examples!r})\nexcept SystemExit:\n    pass\n{claims}"
    )
    return python("-W", "ignore:pkg_resources", "-c", script, cwd=folder)


def page(name):
    return PAGES[ROOT / "docs" / f"{name}.md"]


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.mark.parametrize(
    "path", [p for p in PAGES if blocks(PAGES[p], "python")], ids=lambda p: p.name
)
@pytest.mark.slow
def test_python_examples_show_what_they_claim(path, tmp_path, shared_terrain):
    examples = "".join(blocks(PAGES[path], "python"))
    assert (
        run(examples, tmp_path, CLAIMS.get(path.name, ""), SETUPS.get(path.name, "")).stderr == ""
    )


@pytest.mark.parametrize(
    ("example", "complaint"),
    [
        ("pt.Overlay().draw(pygame.Surface((9, 9), pygame.SRCALPHA))", "does not show"),
        ("terrain.draw(pt.Camera((0, 9, 0), (-9, 9, -9)))", "looks past|blank"),
    ],
)
@pytest.mark.slow
def test_an_example_that_shows_nothing_fails(example, complaint, tmp_path, shared_terrain):
    start = "import pygame_terrain as pt; pt.open_window((80, 60))"
    with pytest.raises(AssertionError, match=f"AssertionError: .*({complaint})"):
        run(f"{start}; terrain = pt.Terrain(pt.generate(9)); {example}", tmp_path)


@pytest.mark.slow
def test_shell_and_toml_examples_work(tmp_path, monkeypatch, shared_terrain):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shown.toml").write_text(*blocks(page("steps"), "toml"))
    assert pt.Recipe.load("shown.toml").size == (513, 257)
    for line in "".join(blocks(page("command-line"), "sh")).splitlines():
        assert main(line.split()[1:]) == 0


def test_links_lead_somewhere():
    links = [
        path.parent / to.partition("#")[0]
        for path, text in PAGES.items()
        for to in re.findall(r"]\((.+?)\)", text)
    ]
    assert [link for link in links if not link.exists()] == []
    for path, text in PAGES.items():
        for name, anchor in re.findall(r"]\(([^)]+)#(.+?)\)", text):
            headings = re.findall(r"^#+ (.*)", PAGES[path.parent / name], re.MULTILINE)
            assert anchor in [each.lower().replace("'", "").replace(" ", "-") for each in headings]
    assert set(PAGES) - set(links) == {ROOT / "README.md"}


def test_every_name_is_in_the_manual():
    members = [
        name
        for kind in (getattr(pt, name) for name in pt.__all__)
        if isinstance(kind, type) and not issubclass(kind, tuple | Exception)
        for name in dir(kind)
        if name[0] != "_"
        and name not in getattr(kind, "__dataclass_fields__", ())
        and not hasattr(pygame.sprite.Sprite, name)
    ]
    expected = {
        "api": [*pt.__all__, *members],
        "steps": [*STEPS, *pt.Recipe.presets()],
        "looks": [*pt.PALETTES, *(field.name for field in fields(pt.Look) if field.init)],
        "gallery": pt.Recipe.presets(),
    }
    for name, words in expected.items():
        assert set(words) - set(re.findall(r"\w+", page(name))) == set()


def test_the_pygame_ce_command_lists_every_other_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needed = {re.match(r"[\w-]+", entry)[0] for entry in project["dependencies"]}
    listed = re.search(r"--no-deps.*&& pip install (.*)", PAGES[ROOT / "README.md"])[1]
    assert set(listed.split()) == needed - {"pygame", "pygame-ce"}
