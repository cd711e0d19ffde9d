"""What a name on the command line stands for: a recipe, a preset or a heightmap file."""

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
# The ratios of relief to width that look right, for land with and without a cell size of its own.
SURVEYED_RELIEF, GUESSED_RELIEF = (0.05, 1.0), (0.08, 0.17)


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


def world(name: str, options: Namespace) -> pt.World:
    """The World in a file, or that a recipe or a preset makes."""
    if found := recipe(name, options):
        return found.world()
    if not holds(name, "world"):
        Path(name).stat()
        raise ValueError(
            f"{name} is not a World's .npz or a .toml recipe: convert reads heightmaps"
        )
    take_as_it_is(name, options)
    return pt.World.load(name)


def take_as_it_is(name: str, options: Namespace) -> None:
    for option in given(options, "seed", "size", "cell_size", *FILE_OPTIONS):
        raise ValueError(f"{name} holds land that is already made: leave {flags.flag(option)} out")


def recipe(name: str, options: Namespace) -> pt.Recipe | None:
    """The recipe or preset of that name, as the options change it; None for any other file."""
    path, presets = Path(name), pt.Recipe.presets()
    if path.suffix.lower() == ".toml":
        found = pt.Recipe.load(path)
    elif path.is_file() or path.suffix or len(path.parts) > 1:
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


def for_viewing(name: str, options: Namespace) -> tuple[pt.Heightmap, float]:
    """Load a file's land, and change its cell size if it would look too steep or too flat.

    Return the land, and how many times steeper it has become.
    """
    info = describe(name, options)
    land = info.heightmap
    low, high = land.height_range
    relief = (high - low) / max(land.extent)
    least, most = SURVEYED_RELIEF if info.has_cell_size else GUESSED_RELIEF
    if given(options, "cell_size", "position", "target") or relief < 1e-9:
        return land, 1
    if info.has_cell_size:  # true plains turn to noise when stretched all the way
        least = min(least, max(3 * relief, least / 5))
    stretch = min(max(relief, least), most) / relief
    return rescaled(land, 1 / stretch), stretch


def rescaled(land: pt.Heightmap, factor: float) -> pt.Heightmap:
    x, z = land.cell_size
    return pt.Heightmap(land.heights, cell_size=(x * factor, z * factor), origin=land.origin)
