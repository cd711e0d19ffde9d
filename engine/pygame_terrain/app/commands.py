"""One function for each subcommand. Only those that draw import pygame."""

import json
import tempfile
from argparse import Namespace
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

import pygame_terrain as pt

from . import cluster, flags, sources, viewing
from .arguments import FILTERS
from .messages import progress_bar, tell

_TINY_MAP = pt.Heightmap(np.zeros((2, 2)))
_VIEW_FLAGS = flags.alike("position", "target", "water_level") | {"size": "--resolution"}
_VIEW_FLAGS |= {"sun_azimuth": "--sun's azimuth", "sun_elevation": "--sun's elevation"}


def demo(options: Namespace) -> None:
    from .demo.loop import run

    run(options)


def check(options: Namespace) -> None:
    from .check import run

    run(options.resolution, options.seconds)


def generate(options: Namespace) -> None:
    recipe = sources.recipe(options.source, options)
    if recipe is None:
        if sources.is_endless(options.source):
            raise ValueError(f"{options.source} holds an endless World: bake makes maps of it")
        raise ValueError(f"{options.source} is not a .toml recipe: convert reads heightmaps")
    if Path(options.output).suffix.lower() == ".toml":
        replace(recipe, steps=[*recipe.steps, *_resizing(options)]).save(options.output)
        tell(f"Saved {options.output}")
        return
    save = _saver(options)
    save(sources.generated(recipe), None)


def smooth(options: Namespace) -> None:
    step, save = _filter(options), _saver(options)
    source = sources.describe(options.source, options)
    with progress_bar("Smoothing") as progress:
        land = None if options.cpu else _on_gpu(source.heightmap, step, progress, options.gpu)
        where = "with OpenGL" if land else "on the CPU"
        land = land or source.heightmap.apply(step, progress=progress)
    tell(f"Applied {step} {where}")
    save(land, source.height_range)


def convert(options: Namespace) -> None:
    save = _saver(options)
    source = sources.describe(options.source, options)
    save(source.heightmap, source.height_range)


def render(options: Namespace) -> None:
    from . import pictures

    pictures.check(Path(options.output))
    _refuse_overwriting_source(options)
    with flags.naming(_VIEW_FLAGS):
        pt.Look(**_look_changes(options))  # check the options before the work starts
    terrain, stretch = _terrain_of(options)
    with terrain, flags.naming(_VIEW_FLAGS):
        terrain.look = replace(terrain.look, time=0, **_look_changes(options))
        usual = pt.FlyCamera.over(terrain.world or terrain.heightmap)
        camera = pt.Camera(options.position or usual.position, options.target or usual.target)
        terrain.wait(camera)
        pictures.save(terrain.render(camera, options.resolution), Path(options.output))
    note = f", {stretch:.2g} times as steep to frame it (--cell-size prevents that)"
    tell(f"Saved {options.output}{note if stretch != 1 else ''}")


def bake(options: Namespace) -> None:
    world, folder = sources.world(options.source, options), Path(options.output)
    workers = cluster.executor(options.scheduler) if options.scheduler else nullcontext()
    typed = flags.naming(flags.alike("origin", "size", "tile", "suffix"))
    with workers as executor, progress_bar("Baking") as progress, typed:
        tiling = sources.given(options, "tile", "suffix")
        world.bake(
            folder, options.origin, options.samples, **tiling, executor=executor, progress=progress
        )
    record = json.loads((folder / "bake.json").read_bytes())
    span = record["height_range"]
    scale = ", full scale {:.7g} to {:.7g}".format(*span) if span else ""
    tell(f"Saved {folder}: {record['columns']} x {record['rows']} tiles{scale}")
    cells = options.tile - 1
    if any((side - 1) % cells for side in options.samples):
        whole = "x".join(str(record[count] * cells + 1) for count in ("columns", "rows"))
        tell(
            f"The last tiles are smaller: Unity and Unreal want them alike, as --size {whole} gives"
        )


def info(options: Namespace) -> None:
    if sources.is_endless(options.source):
        _world_info(sources.world(options.source, options), options)
        return
    found = sources.describe(options.source, options)
    land, (low, high) = found.heightmap, found.heightmap.height_range
    inferred = list(found.inferred)
    if not found.has_cell_size:
        inferred.append("cell size 1, as the file gives none")
    if options.json:
        facts = {"path": options.source, "format": found.format, "size": land.size}
        facts |= {"min": low, "max": high, "height_range": found.height_range}
        facts |= {"cell_size": land.cell_size, "origin": land.origin, "extent": land.extent}
        tell(json.dumps(facts | {"voids": found.voids, "inferred": inferred}))
        return
    tell(f"format     {found.format}")
    tell("size       {} x {} samples".format(*land.size))
    tell(f"heights    {low:g} to {high:g}")
    if found.height_range:
        tell("full scale {:g} to {:g}".format(*found.height_range))
    tell("cell size  {:g} x {:g}".format(*land.cell_size))
    tell("extent     {:g} x {:g}".format(*land.extent))
    tell(f"voids      {found.voids:,}")
    for guess in inferred:
        tell(f"inferred   {guess}")


def _terrain_of(options: Namespace) -> tuple[pt.Terrain, float]:
    """Return a Terrain of the source, and how many times steeper its land was made."""
    name, settings = options.source, {"offscreen": True, "quality": options.quality}
    if sources.holds(name, "level"):
        sources.take_as_it_is(name, options)
        return pt.Terrain.load(name, **settings, tiles_in=sources.allowed(options)), 1
    if sources.is_endless(name):
        return pt.Terrain(sources.world(name, options), **settings), 1
    if recipe := sources.recipe(name, options):
        look = recipe.look()
        return pt.Terrain(sources.generated(recipe), look=look, **settings), 1
    land, stretch = viewing.for_viewing(name, options)
    return pt.Terrain(land, **settings), stretch


def _look_changes(options: Namespace) -> dict[str, Any]:
    sun = zip(("sun_azimuth", "sun_elevation"), options.sun or (), strict=False)
    return sources.given(options, "palette", "water_level") | dict(sun)


def _world_info(world: pt.World, options: Namespace) -> None:
    steps, (low, high) = [type(step).__name__ for step in world.steps], world.height_range
    if options.json:
        facts = {"path": options.source, "format": "World", "steps": steps, "seed": world.seed}
        facts |= {"span": world.span, "cell_size": world.cell_size, "min": low, "max": high}
        tell(json.dumps(facts))
        return
    tell("format     World, endless")
    tell(f"steps      {', '.join(steps) or 'none'}")
    tell(f"seed       {world.seed}")
    tell(f"span       {world.span} samples")
    tell(f"heights    about {low:g} to {high:g}")
    tell("cell size  {:g} x {:g}".format(*world.cell_size))


def _refuse_overwriting_source(options: Namespace) -> None:
    source, output = Path(options.source), Path(options.output)
    if source.exists() and output.exists() and source.samefile(output):
        raise ValueError(f"{output} is the heightmap itself: give the picture another name")


def _resizing(options: Namespace) -> list[pt.Step]:
    with flags.naming({"size": "--resize"}):
        return [pt.Resize(options.resize)] if options.resize else []


def _filter(options: Namespace) -> pt.Step:
    kind, settings = FILTERS[options.filter], {}
    names = "passes", "edges", "sigma", "window", "threshold", "k", "weights"
    for name, value in sources.given(options, *names).items():
        argument = "size" if name == "window" else name
        if argument not in [field.name for field in fields(kind)]:
            raise ValueError(f"--filter {options.filter} takes no {flags.flag(name)}")
        settings[argument] = value
    if kind is pt.Matrix and "weights" not in settings:
        raise ValueError("--filter matrix needs --weights, such as 1,2,1/2,4,2/1,2,1")
    with flags.naming(flags.alike(*names) | {"size": "--window"}):
        step: pt.Step = kind(**settings)
    return step


def _on_gpu(
    land: pt.Heightmap, step: pt.Step, progress: Callable[[float], object], forced: bool
) -> pt.Heightmap | None:
    """The smoothed land, or None where the CPU is the better or the only choice."""
    try:
        with pt.Terrain(_TINY_MAP, offscreen=True, undo_bytes=0) as terrain:
            if not (forced or terrain.hardware):
                return None
            terrain.heightmap = land
            terrain.apply(step, progress=progress)
            return terrain.heightmap
    except pt.GraphicsError:
        if forced:
            raise
        return None


def _saver(options: Namespace) -> Callable[[pt.Heightmap, tuple[float, float] | None], None]:
    """Return a function that saves land, given the height range that it was read with, if any.

    The options are first tried on a tiny map, so that a mistake is found before the work.
    """
    path, dtype = Path(options.output), options.output_dtype
    settings = {"kind": options.kind, "dtype": dtype, "step": options.step}
    resize = _resizing(options)
    sources.require_folder(path)
    if options.kind != "heights":
        _refuse_overwriting_source(options)
    with tempfile.TemporaryDirectory() as folder, flags.naming(flags.WRITING):
        _TINY_MAP.save(Path(folder, path.name), **settings)
    usually_scaled = path.suffix.lower() in (".png", ".tga", ".raw", ".r16")
    scaled = options.kind == "heights" and (
        np.dtype(dtype).kind == "u" if dtype else usually_scaled
    )

    def save(land: pt.Heightmap, source_range: tuple[float, float] | None) -> None:
        land = land.apply(*resize) if resize else land
        span, (low, high) = options.output_range, land.height_range
        if scaled and span is None:
            # Keeping the source's scale keeps the file's values comparable, and tiles matched.
            bottom, top = source_range or (low, high)
            slack = 1e-6 * max(abs(bottom), abs(top))
            span = (bottom, top) if bottom - slack <= low and high <= top + slack else (low, high)
        with flags.naming(flags.WRITING):
            land.save(path, height_range=span, **settings)
        scale = ", full scale {:.7g} to {:.7g}".format(*span) if span else ""
        tell("Saved {}: {} x {} samples{}".format(path, *land.size, scale))

    return save
