"""The files that the demo opens, watches and saves."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

import pygame_terrain as pt

from .. import pictures, sources, viewing
from .state import Land, State
from .workbench import Workbench

LEVELS = "terrain-level"
MAX_SAVED_SPAN = 4096  # cells of a World that are saved as heights


def read(name: str, options: Namespace) -> tuple[Land, State]:
    """The land in a heightmap's or a World's file, or in a folder of tiles."""
    if sources.is_endless(name):
        world = sources.world(name, options)
        world = viewing.with_a_sea_bed(world) if Path(name).is_dir() else world
        return world, State.of_file(Path(name).name, world)
    land, stretch = viewing.for_viewing(name, options)
    return land, State.of_file(Path(name).name, land, stretch)


class Files:
    def __init__(self, bench: Workbench, options: Namespace, say: Callable[[str], None]) -> None:
        self._bench, self._options, self._say = bench, options, say
        self._allowed = sources.allowed(options)  # and each folder that is dropped on the window
        self._watched: tuple[Path, object] | None = None
        self._level: Path | None = None  # the last that was saved or opened
        if options.source and Path(options.source).suffix.lower() == ".toml":
            self._watched = Path(options.source), _stamp(Path(options.source))
        elif options.source and sources.holds(options.source, "level"):
            self._level = Path(options.source)

    def open(self, path: Path) -> None:
        """Open a file. The command line's options are dropped, since they were for another file."""
        self._allowed += [str(path)] if path.is_dir() else []
        self._options, bench = Namespace(tiles_in=self._allowed), self._bench
        if path.suffix.lower() == ".toml":
            self._watched = path, None
            self.reload()
            return
        if sources.holds(str(path), "level"):
            level = pt.Terrain.load(path, quality=bench.terrain.quality, tiles_in=self._allowed)
            bench.open_level(level, path.name)
            self._level = path
            self._say(f"Opened {path}")
        else:
            bench.open(*read(str(path), self._options))
        self._watched = None

    def reload(self) -> None:
        """Make the recipe's land again, if its file has changed."""
        if self._watched and (stamp := _stamp(self._watched[0])) not in (None, self._watched[1]):
            path = self._watched[0]
            self._watched = path, stamp
            if recipe := sources.recipe(str(path), self._options):
                self._bench.regenerate(path.name, recipe, 0, endless=self._bench.wanted.endless)
                self._say(f"Loaded {path.name}")

    def save_heights(self, camera: pt.Camera) -> None:
        """Save the heights as a PNG. For a World, that is one span of land round the camera."""
        path, terrain = pictures.unused("terrain-heights"), self._bench.terrain
        if world := terrain.world:
            (x, _, z), (across, down) = camera.position, world.cell_size
            cells = min(world.span, MAX_SAVED_SPAN)
            world.region((x - cells / 2 * across, z - cells / 2 * down), cells + 1).save(path)
            self._say(f"Saved the land round you as {path}")
        else:
            viewing.rescaled(terrain.heightmap, self._bench.state.stretch).save(path)
            self._say(f"Saved the land as {path}")

    def save_level(self) -> None:
        path, terrain = pictures.unused(LEVELS, ".npz"), self._bench.terrain
        terrain.look.ring = None  # do not save the tool's ring, which the next frame puts back
        terrain.save(path)
        self._level = path
        self._say(f"Saved the level as {path}: F9 opens it")

    def open_level(self) -> None:
        """Open the last level that this run saved or opened, or else the newest in the folder."""
        saved = Path().glob(f"{LEVELS}-*.npz")
        if path := self._level or max(saved, key=lambda each: each.stat().st_mtime, default=None):
            self.open(path)
        else:
            self._say("There is no level here yet: F5 saves one")


def _stamp(path: Path) -> object:
    """The file's time and size. None while it is missing or empty, as in mid-save."""
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_mtime_ns, status.st_size) if status.st_size else None
