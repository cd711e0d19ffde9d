"""What a name on the command line stands for: a recipe, a preset or a heightmap file."""

import difflib
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import pygame_terrain as pt

FILE_OPTIONS = "height_range", "dtype", "encoding", "nodata"
GOOD_RELIEF = 0.15  # heights over width, for land that does not say how wide it is


def given(options: Namespace, *names: str) -> dict[str, Any]:
    """Those of the named options that the user gave."""
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}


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
        raise ValueError(f"{flag(option)} is for heightmap files, and {name} is a recipe")
    return replace(found, **given(options, "size", "seed", "cell_size"))


def describe(name: str, options: Namespace) -> pt.FileInfo:
    return pt.describe(name, **given(options, "size", "cell_size", *FILE_OPTIONS))


def for_viewing(name: str, options: Namespace) -> pt.Heightmap:
    """A file's land, stretched sideways if its units would make it a needle or a pancake."""
    info = describe(name, options)
    land = info.heightmap
    low, high = land.height_range
    relief = (high - low) / max(land.extent)
    least, most = (0.001, 1.5) if info.has_cell_size else (0.06, 0.25)
    if given(options, "cell_size") or relief == 0 or least <= relief <= most:
        return land
    x, z = (max(cell * relief / GOOD_RELIEF, 1e-6) for cell in land.cell_size)
    return pt.Heightmap(land.heights, cell_size=(x, z), origin=land.origin)


def flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"
