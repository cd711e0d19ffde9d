"""Imports run one way, and no package uses the private names of another."""

import ast
from collections import defaultdict
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

import pygame_terrain as pt
from support import ROOT

PACKAGE = ROOT / "engine" / "pygame_terrain"
ROWS = """
errors extras resources arrays rect tiles checks hashing progress parallel filtering formats
water endless steps land things gpu render level host terrain app
"""
ROW = {name: number for number, name in enumerate(ROWS.split())}
FIRST_ROW_FOR = {"PIL": "formats", "moderngl": "gpu", "pyglm": "render", "pygame": "host"}
# So that the app names and replaces files just as the library does.
LENT_TO_APP = (
    "pygame_terrain.extras.require",
    "pygame_terrain.checks.path",
    "pygame_terrain.formats.writing.atomically",
)
# A Recipe gives a Look. It stays in land/ because pickles name it there, and no row imports it.
BELONGS_WITH = {"land/recipe.py": "level"}
FILES = [path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py")]
# Of named tuples, and of other libraries that have no public way to do the same.
NOT_OURS = {"_asdict", "_fields", "_make", "_replace", "_store", "_condition", "_exit"}


@cache
def syntax(path):
    return ast.parse((PACKAGE / path).read_text("utf-8"))


def module(path):
    return ".".join(["pygame_terrain", *path.with_suffix("").parts]).removesuffix(".__init__")


def imports(path, tree, *, for_types):
    """The dotted names that a module imports anywhere: in functions too, and perhaps for mypy."""
    for node in ast.iter_child_nodes(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = ".".join(["pygame_terrain", *path.parent.parts])
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{source}.{alias.name}" for alias in node.names)
        elif for_types or not (isinstance(node, ast.If) and "TYPE_CHECKING" in ast.dump(node.test)):
            yield from imports(path, node, for_types=for_types)


@pytest.mark.parametrize("path", [p for p in FILES if not p.parts[0].startswith("__")], ids=str)
def test_a_row_imports_only_rows_above_it(path):
    row = path.parts[0].removesuffix(".py")
    for name in imports(path, syntax(path), for_types=False):
        assert ROW[FIRST_ROW_FOR.get(name.partition(".")[0], "errors")] <= ROW[row], name
    for name in imports(path, syntax(path), for_types=True):
        top, inner, *_ = *name.split("."), None
        if top == "pygame_terrain" and row == "app":
            assert inner in (None, "app") or name in LENT_TO_APP or "freezing" in path.parts, name
        elif top == "pygame_terrain":
            assert ROW[inner] <= ROW[BELONGS_WITH.get(path.as_posix(), row)], name
            assert inner == row or "._" not in name, name


def test_no_imports_go_round_in_a_circle():
    modules = {module(path): path for path in FILES}
    needs = {
        name: {
            each if each in modules else each.rpartition(".")[0]
            for each in imports(path, syntax(path), for_types=True)
        }
        for name, path in modules.items()
    }
    TopologicalSorter(needs).prepare()  # raises CycleError, which lists the circle


def private_names(tree):
    """Each private name that is defined here (True), or is used on another object (False)."""
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, True
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id, True
        elif isinstance(node, ast.Attribute):
            if ast.unparse(node.value) not in ("self", "cls", "super()"):
                yield node.attr, False
            elif isinstance(node.ctx, ast.Store):
                yield node.attr, True
        elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("getattr", "hasattr"):
            yield getattr(node.args[1], "value", ""), False


def test_no_package_reaches_into_another():
    defined, used = defaultdict(set), defaultdict(set)
    for path in FILES:
        for name, is_definition in private_names(syntax(path)):
            if isinstance(name, str) and name.startswith("_") and not name.startswith("__"):
                (defined if is_definition else used)[path.parts[0]].add(name)
    reaching = {row: names - defined[row] - NOT_OURS for row, names in used.items()}
    assert {row: names for row, names in reaching.items() if names} == {}


def test_the_app_uses_public_names_only():
    for path in (PACKAGE / "app").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Attribute) and not node.attr.startswith("__"):
                owner = ast.unparse(node.value)
                assert owner == "self" or not node.attr.startswith("_"), path
                assert owner != "pt" or node.attr in pt.__all__, path
