"""What a name on the command line stands for: a recipe, a preset, a file or a folder."""

import difflib
import zipfile
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import pygame_terrain as pt

from . import flags
from .messages import progress_bar

FILE_OPTIONS = "height_range", "dtype", "encoding", "nodata"
SPANS = 1024, 4096  # the least and most for a folder of tiles, whose horizon should stay far away


def given(options: Namespace, *names: str) -> dict[str, Any]:
    """Those of the named options that the user gave."""
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}


def check(options: Namespace) -> None:
    """Refuse an impossible size, seed or cell size before any work starts."""
    names = "size", "seed", "cell_size"
    with flags.naming(flags.alike(*names)):
        pt.Recipe(**given(options, *names))


def holds(name: str, part: str) -> bool:
    """Whether this is one of our .npz files, with a "world" or a "level" in it."""
    try:
        with zipfile.ZipFile(name) as archive:
            return f"{part}.npy" in archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False  # loading the file will report the error


def is_endless(name: str) -> bool:
    """Whether this is a World's file or a folder of tiles. A preset wins over a folder."""
    return holds(name, "world") or (Path(name).is_dir() and name.lower() not in pt.Recipe.presets())


def allowed(options: Namespace) -> list[str]:
    """The folders that the user has named, where a file may read its tiles."""
    source = getattr(options, "source", None)
    return [
        *given(options, "tiles_in").get("tiles_in", ()),
        *([source] if source and Path(source).is_dir() else []),
    ]


def world(name: str, options: Namespace) -> pt.World:
    """The World in a file or a folder of tiles, or that a recipe or a preset makes."""
    if found := recipe(name, options):
        return found.world()
    if Path(name).is_dir():
        return _of_tiles(name, options)
    if not holds(name, "world"):
        Path(name).stat()
        raise ValueError(
            f"{name} is not a World's .npz or a .toml recipe: convert reads heightmaps"
        )
    take_as_it_is(name, options)
    return pt.World.load(name, tiles_in=allowed(options))


def _of_tiles(folder: str, options: Namespace) -> pt.World:
    for option in given(options, "seed", "size", "dtype", "encoding", "nodata"):
        raise ValueError(f"{folder} is a folder of tiles: leave {flags.flag(option)} out")
    tiles = pt.Tiles(folder, **given(options, "height_range"))
    cell_size = given(options, "cell_size").get("cell_size", tiles.cell_size)
    span = round(SPANS[0] * max(tiles.cell_size) / max(cell_size))
    return pt.World(tiles, cell_size=cell_size, span=min(max(span, SPANS[0]), SPANS[1]))


def take_as_it_is(name: str, options: Namespace) -> None:
    for option in given(options, "seed", "size", "cell_size", *FILE_OPTIONS):
        raise ValueError(f"{name} holds land that is already made: leave {flags.flag(option)} out")


def recipe(name: str, options: Namespace) -> pt.Recipe | None:
    """The recipe or preset of that name, as the options change it; None for any other file."""
    path, presets = Path(name), pt.Recipe.presets()
    if path.suffix.lower() == ".toml":
        found = pt.Recipe.load(path, tiles_in=allowed(options))
    elif path.is_file() or is_endless(name) or path.suffix or len(path.parts) > 1:
        return None
    elif name.lower() in presets:
        found = pt.Recipe.preset(name)
    else:
        hints = [f"did you mean {near}? " for near in difflib.get_close_matches(name, presets, 1)]
        raise ValueError(
            f"{name} is no file or preset; {''.join(hints)}presets: {', '.join(presets)}"
        )
    for option in given(options, *FILE_OPTIONS):
        raise ValueError(f"{flags.flag(option)} is for heightmap files, and {name} is a recipe")
    return replace(found, **given(options, "size", "seed", "cell_size"))


def generated(recipe: pt.Recipe) -> pt.Heightmap:
    with progress_bar("Generating") as progress:
        return recipe.generate(progress=progress)


def require_folder(path: Path) -> None:
    if not path.parent.is_dir():
        raise ValueError(f"{path}: there is no folder {path.parent}")


def describe(name: str, options: Namespace) -> pt.FileInfo:
    with flags.naming(flags.READING):
        return pt.describe(name, **given(options, "size", "cell_size", *FILE_OPTIONS))
