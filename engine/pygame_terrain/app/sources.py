"""What a name on the command line stands for: a recipe, a preset, a file or a folder."""

import difflib
import zipfile
from argparse import Namespace
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from math import dist, inf
from pathlib import Path
from typing import Any, cast

import numpy as np

import pygame_terrain as pt

from . import flags
from .messages import progress_bar

FILE_OPTIONS = "height_range", "dtype", "encoding", "nodata"
# The ratios of relief to width that look right, for land with and without a cell size of its own.
SURVEYED_RELIEF, GUESSED_RELIEF = (0.05, 1.0), (0.08, 0.17)
SHORE = 0.001  # the share of the tiles' relief below which their land counts as sea
SEA_DEPTH = 4  # in the tiles' own cells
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
    return pt.World.load(name, tiles=allowed(options))


def _of_tiles(folder: str, options: Namespace) -> pt.World:
    for option in given(options, "seed", "size", "dtype", "encoding", "nodata"):
        raise ValueError(f"{folder} is a folder of tiles: leave {flags.flag(option)} out")
    tiles = pt.Tiles(folder, **given(options, "height_range"))
    cell_size = given(options, "cell_size").get("cell_size", tiles.cell_size)
    span = round(SPANS[0] * max(tiles.cell_size) / max(cell_size))
    return pt.World(tiles, cell_size=cell_size, span=min(max(span, SPANS[0]), SPANS[1]))


def tiles_of(land: pt.Heightmap | pt.World | None) -> "pt.Tiles | None":
    """The Tiles that a World starts from, if it does. Asking does not import them."""
    first = land.steps[0] if isinstance(land, pt.World) and land.steps else None
    return cast("pt.Tiles", first) if type(first).__name__ == "Tiles" else None


def overview(terrain: "pt.Terrain", fov: float = 60) -> "pt.FlyCamera":
    """`FlyCamera.over`, but for a World of tiles over the dry land nearest to their middle."""
    if (world := terrain.world) and (tiles := tiles_of(world)):
        west, north, width, depth = tiles.area
        cell = max(world.cell_size)
        side = min(world.span * cell, max(width, depth))
        shares = product(np.linspace(0.1, 0.9, 5).tolist(), repeat=2)
        for across, down in sorted(shares, key=partial(dist, (0.5, 0.5))):
            x, z = west + across * width, north + down * depth
            with suppress(pt.FormatError):  # a damaged tile is reported when it is flown over
                if world.get_height(x, z) > 0:
                    top = float(world.get_height(x, z + np.linspace(0, 0.1 * side, 33)).max())
                    eye, target = (x, top + 0.02 * side, z + 0.1 * side), (x, top, z - 0.1 * side)
                    return pt.FlyCamera(
                        eye, target, fov=fov, ground=terrain, speed=side / 12, eye_height=1.8 * cell
                    )
    return pt.FlyCamera.over(terrain, fov=fov)


def take_as_it_is(name: str, options: Namespace) -> None:
    for option in given(options, "seed", "size", "cell_size", *FILE_OPTIONS):
        raise ValueError(f"{name} holds land that is already made: leave {flags.flag(option)} out")


def recipe(name: str, options: Namespace) -> pt.Recipe | None:
    """The recipe or preset of that name, as the options change it; None for any other file."""
    path, presets = Path(name), pt.Recipe.presets()
    if path.suffix.lower() == ".toml":
        found = pt.Recipe.load(path, tiles=allowed(options))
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


def with_a_sea_bed(world: pt.World) -> pt.World:
    """Tiles have their sea at exactly 0, which water cannot cover. So sink it, for viewing."""
    low, high = world.height_range
    shore = SHORE * (high - low)
    sea = (-inf, shore) if low > -10 * shore else (0, 0)  # land with a sea bed keeps its own
    depth = SEA_DEPTH * max((tiles_of(world) or world).cell_size)
    return world.apply(pt.Where(pt.Raise(-depth), height=sea, fade=2 * shore))


def rescaled(land: pt.Heightmap, factor: float) -> pt.Heightmap:
    x, z = land.cell_size
    return pt.Heightmap(land.heights, cell_size=(x * factor, z * factor), origin=land.origin)
