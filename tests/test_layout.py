"""Imports run one way."""

import ast
from importlib.util import resolve_name

import pytest

import pygame_terrain as pt
from support import ROOT

PACKAGE = ROOT / "engine" / "pygame_terrain"
ROWS = """
errors extras resources arrays rect tiles checks hashing progress parallel filtering formats
endless steps land things gpu render level host terrain app
"""
ROW = {name: number for number, name in enumerate(ROWS.split())}
FIRST_ROW_FOR = {"PIL": "formats", "moderngl": "gpu", "pyglm": "render", "pygame": "host"}
# So that the app names and replaces files just as the library does.
LENT_TO_APP = (
    "pygame_terrain.extras.require",
    "pygame_terrain.checks.path",
    "pygame_terrain.formats.writing.atomically",
)
FILES = [path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py")]


def imports(path, tree):
    """The dotted names that a module imports when it runs."""
    for node in ast.iter_child_nodes(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = ".".join(["pygame_terrain", *path.parent.parts])
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)
        elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            yield from imports(path, node)


@pytest.mark.parametrize("path", [p for p in FILES if not p.parts[0].startswith("__")], ids=str)
def test_a_row_imports_only_rows_above_it(path):
    row = path.parts[0].removesuffix(".py")
    for name in imports(path, ast.parse((PACKAGE / path).read_text("utf-8"))):
        top, inner, *_ = *name.split("."), None
        if top != "pygame_terrain":
            assert ROW[FIRST_ROW_FOR.get(top, "errors")] <= ROW[row], name
        elif row == "app":
            assert inner in (None, "app") or name in LENT_TO_APP or "freezing" in path.parts, name
        else:
            assert ROW[inner] <= ROW[row], name


def test_the_app_uses_public_names_only():
    for path in (PACKAGE / "app").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Attribute) and not node.attr.startswith("__"):
                owner = ast.unparse(node.value)
                assert owner == "self" or not node.attr.startswith("_"), path
                assert owner != "pt" or node.attr in pt.__all__, path
