"""What the demo opens on: its land and its light."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import pygame_terrain as pt

from .. import sources
from . import files, menu, sun
from .state import Land, State, has_plants
from .workbench import Workbench

GENERATOR, SEED, PASSES = "fault + circles", 2, 2
SUN_AZIMUTH = 257


def first_land(options: Namespace) -> tuple[Land, State] | None:
    """The land to start with, and its state. None for a level, which is opened as a Terrain."""
    source = options.source
    if source is None:
        name = GENERATOR
        usual = replace(menu.with_rivers(menu.recipe(name, "step"), options.rivers), seed=SEED)
        recipe = replace(usual, **sources.given(options, "size", "seed", "cell_size"))
    elif found := sources.recipe(source, options):
        path, recipe = Path(source), found
        name = path.name if path.suffix else f"{path.name.lower()} preset"
    else:
        Path(source).stat()
        if options.endless and not sources.is_endless(source):
            raise ValueError(f"{source} holds a map, which ends: leave --endless out")
        if sources.holds(source, "level"):
            sources.take_as_it_is(source, options)
            return None
        return files.read(source, options)
    land = recipe.world() if options.endless else sources.generated(recipe)
    return land, State.of_recipe(name, recipe, endless=options.endless)


def workbench(first: tuple[Land, State] | None, options: Namespace, offscreen: bool) -> Workbench:
    settings = {"offscreen": offscreen, "quality": options.quality}
    if first is None:
        level = pt.Terrain.load(options.source, **settings, tiles_in=sources.allowed(options))
        planted = options.foliage and has_plants(level.look)
        return Workbench(level, State.of_level(Path(options.source).name, level), planted=planted)
    land, state = first
    bench = Workbench(pt.Terrain(land, **settings), state, planted=options.foliage)
    sun.place(bench.terrain.look, SUN_AZIMUTH)
    if options.source is None:
        bench.smooth(state.filter, PASSES)
    return bench
