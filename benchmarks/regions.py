"""What biomes cost on the game's own thread in a frame, and in queries."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pygame

import pygame_terrain as pt
from games_thread import POSES, mean_frame, null_driver
from measuring import Row, Scale, growth, race

PLACES = 100_000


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
