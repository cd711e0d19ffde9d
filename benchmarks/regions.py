"""What biomes cost in a frame and in queries, and how soon the frontier preset opens."""

import subprocess
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pygame

import pygame_terrain as pt
from games_thread import POSES, mean_frame, null_driver
from measuring import Row, Scale, growth, race

PLACES = 100_000
OPENING = """
import time; start = time.perf_counter()
from dataclasses import replace
import pygame_terrain as pt
recipe = replace(pt.Recipe.preset({preset!r}), size={span} + 1)
terrain = pt.Terrain(recipe.world(), look=recipe.look(), offscreen=True)
terrain.render(camera := pt.FlyCamera.over(terrain), {screen})
print(time.perf_counter() - start)
terrain.wait(camera)
print(time.perf_counter() - start)
"""


def opening(scale: Scale) -> Iterator[Row]:
    def seconds(preset: str) -> np.ndarray:
        script = OPENING.format(preset=preset, span=scale.side(1024), screen=scale.screen)
        runs = (
            subprocess.check_output([sys.executable, "-c", script])
            for _ in range(min(scale.rounds, 2))
        )
        return np.min([[float(word) for word in run.split()] for run in runs], axis=0)

    works = "`frontier` as a World, from import to the first frame", "the same, to full detail"
    for work, ours, plain in zip(works, seconds("frontier"), seconds("continents"), strict=True):
        yield growth(work, ours, "`continents`", plain)


def on_the_games_thread(scale: Scale) -> Iterator[Row]:
    with null_driver() as process:
        yield from process.submit(_frames, scale).result()


def in_queries(scale: Scale) -> Iterator[Row]:
    recipe, side = pt.Recipe.preset("frontier"), scale.side(1024)
    land, look = recipe.generate(size=side + 1), recipe.look()
    levels = pt.Level(land, look=look), pt.Level(land, look=replace(look, biomes=()))
    x, z = np.random.default_rng(0).uniform(0, side, (2, scale.side(PLACES)))
    for work, ask in (
        (f"`get_material`, {len(x):,} places", lambda level: level.get_material(x, z)),
        ("`get_material`, one place", lambda level: level.get_material(side / 2, side / 2)),
        ("`plants`, 8 x 8", lambda level: level.plants((side / 2, side / 2, 8, 8))),
        ("`shaded_map`", pt.shaded_map),
    ):
        ours, plain = race(scale.rounds + 1, *(partial(ask, level) for level in levels))
        yield growth(f"{work}, with four biomes", ours, "without", plain)


def _frames(scale: Scale) -> list[Row]:
    """Round a small circle at the preset's first view, which has several biomes in it."""
    pt.open_window((scale.side(1920), scale.side(1080)), flags=pygame.HIDDEN, vsync=False)
    recipe = replace(pt.Recipe.preset("frontier"), size=scale.side(1024) + 1)
    dry = replace(recipe, steps=recipe.steps[:-1], biomes=())
    terrain = pt.Terrain(recipe.world(), quality="high", look=recipe.look())
    camera = pt.FlyCamera.over(terrain)
    middle, turns = np.array(camera.position), list(np.linspace(0, 2 * np.pi, scale.side(POSES)))

    def frame(turn: float) -> None:
        way = np.array([np.cos(turn), 0, np.sin(turn)])
        camera.position, camera.target = middle + 10 * way, middle + 60 * way - (0, 15, 0)
        terrain.draw(camera)

    def timed() -> float:
        terrain.wait(camera)
        return mean_frame(frame, turns)

    terrain.world, terrain.look = dry.world(), dry.look()
    plain = timed()
    terrain.look = recipe.look()
    biomes = timed()
    terrain.world, (x, _, z) = recipe.world(), middle.tolist()
    terrain.props.add(pt.Light((x + 4 * n, z), radius=20) for n in range(16))
    terrain.look.decals = [pt.Decal(pygame.Surface((64, 64)), (x, z, 100, 100))]
    return [
        growth("draw, with four biomes and their plants", biomes, "one set of plants", plain),
        growth(
            "the same, with rivers, 16 Lights and a Decal too", timed(), "one set of plants", plain
        ),
    ]
