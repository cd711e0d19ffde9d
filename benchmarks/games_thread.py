"""What a frame takes from the game's own thread, which is all that a player with a GPU feels.

Mesa's null driver draws nothing and passes for hardware, so it shows just that.
"""

import multiprocessing
import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pygame

import flight
import panda
import pygame_terrain as pt
from measuring import Row, Scale, growth

POSES, LAPS = 240, 3


def null_driver() -> ProcessPoolExecutor:
    """A process of its own, since a driver is chosen once."""
    spawn = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(1, spawn, os.putenv, ("GALLIUM_NOOP", "1"))


def beside_panda(scale: Scale) -> Iterator[Row]:
    screen = scale.side(1920), scale.side(1080)
    with null_driver() as ours, null_driver() as theirs:
        peer = theirs.submit(_panda, scale, screen).result()
        draw, dab, sun, world = ours.submit(_ours, scale, screen).result()
    for work, taken in (
        ("draw", draw),
        ("a Raise dab, and draw", dab),
        ("the sun moves, and draw", sun),
    ):
        yield growth(work, taken, "a frame of ShaderTerrainMesh", peer)
    yield growth("draw of a World, streamed in", world, "draw of a map", draw)


def two_views(scale: Scale) -> Iterator[Row]:
    with null_driver() as process:
        one, two = process.submit(_views, scale).result()
    yield growth("two views of a World, 3,000 cells apart", two, "one", one)


def layers(scale: Scale) -> Iterator[Row]:
    with null_driver() as process:
        yield from process.submit(_layers, scale).result()


def _views(scale: Scale) -> tuple[float, float]:
    pt.open_window((scale.side(1920), scale.side(1080)), flags=pygame.HIDDEN, vsync=False)
    world = pt.World(*flight.STEPS, seed=3, span=scale.side(1024))
    terrain = pt.Terrain(world, quality="high", look=pt.Look(water_level=30))
    eyes = [np.array([x, world.get_height(x, 0) + 30, 0]) for x in (0, 3000 * world.cell_size[0])]
    cameras = [pt.Camera(eye, eye + np.array([50, -20, 0])) for eye in eyes]

    def frame(count: int, turn: float) -> None:
        for camera, eye in zip(cameras[:count], eyes, strict=False):
            camera.target = eye + np.array([50 * np.cos(turn), -20, 50 * np.sin(turn)])
            terrain.draw(camera)

    def timed(count: int) -> float:
        for camera in cameras[:count]:
            terrain.wait(camera)
        return mean_frame(partial(frame, count), list(np.linspace(0, 2 * np.pi, scale.side(POSES))))

    one, two = np.min([(timed(1), timed(2)) for _ in range(scale.rounds)], axis=0)
    return one, two


def _layers(scale: Scale) -> list[Row]:
    """A frame should cost the same, however much has been painted or felled."""
    pt.open_window((scale.side(1920), scale.side(1080)), flags=pygame.HIDDEN, vsync=False)
    side, turns = scale.side(4032), list(range(scale.side(POSES)))
    terrain = pt.Terrain(pt.generate(side + 1, pt.Noise(), pt.Relief(0.01)), quality="high")
    eye = np.array([side / 2, terrain.get_height(side / 2, side / 2) + 20, side / 2])
    camera = pt.Camera(eye, eye + np.array([50, -20, 0]))

    def dab(turn: int) -> None:
        terrain.paint(("red", "blue")[turn % 2], pt.Brush(side / 2, side / 2, 4), merge=True)
        terrain.draw(camera)

    def walk(turn: int) -> None:
        camera.position = eye + np.array([0, 0, turn / 10])
        terrain.draw(camera)

    few = mean_frame(dab, turns)
    for z in range(16, side, 32):
        terrain.paint("black", pt.Brush.along([(0, z), (side, z)], 1))
    many = mean_frame(dab, turns)
    rows = [growth(f"a dab and draw, {(side // 32) ** 2:,} squares painted", many, "4", few)]

    terrain.heightmap, terrain.look.foliage = terrain.heightmap, [pt.Foliage("conifer", spacing=3)]
    whole, reach = mean_frame(walk, turns), scale.side(2400)
    felled = terrain.plants((side / 2 - reach / 2, side / 2 - reach / 2, reach, reach))[::2]
    for plant in (felled := felled[:100_000]):
        terrain.remove_plant(plant, merge=True)
    rows.append(
        growth(f"draw, {len(felled):,} trees removed", mean_frame(walk, turns), "none", whole)
    )

    terrain.look.foliage = "temperate"
    asking = mean_frame(lambda turn: terrain.plants((side / 2 + turn / 10, side / 2, 8, 8)), turns)
    return [*rows, growth("plants, 8 x 8 round a player", asking, "a frame at 60 a second", 1 / 60)]


def _ours(scale: Scale, screen: tuple[int, int]) -> list[float]:
    land = flight.land(scale.side(1024) + 1)
    pt.open_window(screen, flags=pygame.HIDDEN, vsync=False, samples=0)
    cameras = [flight.camera(pose) for pose in flight.poses(land, scale.side(POSES))]
    terrain = pt.Terrain(land, quality="high", look=pt.Look(water_level=30))
    world = pt.World(*flight.STEPS, seed=3, span=scale.side(1024))
    endless = pt.Terrain(world, quality="high", look=pt.Look(water_level=30))
    endless.wait(cameras[0])

    def dab(camera: pt.Camera) -> None:
        x, _, z = camera.position
        terrain.apply(pt.Raise(0.1), brush=pt.Brush(z, x, 16 * land.cell_size[0]), merge=True)
        terrain.draw(camera)

    def sun(camera: pt.Camera) -> None:
        terrain.look.sun_azimuth += 0.1
        terrain.draw(camera)

    # Round a circle small enough that no more land has to be made.
    middle, circling = np.array(cameras[0].position), []
    for camera in cameras:
        eye = middle + (np.array(camera.position) - middle) / 40
        circling.append(pt.Camera(eye, eye + np.array(camera.target - camera.position)))
    return [
        *(mean_frame(work, cameras) for work in (terrain.draw, dab, sun)),
        mean_frame(endless.draw, circling),
    ]


def _panda(scale: Scale, screen: tuple[int, int]) -> float:
    land = flight.land(scale.side(1024))
    peer = panda.Panda(land, screen)
    return mean_frame(partial(peer.frame, "lit"), flight.poses(land, scale.side(POSES)))


def mean_frame(frame: Callable[[Any], object], poses: list[Any]) -> float:
    """The thread's own time for a frame, in the best lap."""
    laps = []
    for _ in range(LAPS + 1):
        start = time.thread_time()
        for pose in poses:
            frame(pose)
        laps.append(time.thread_time() - start)
    return min(laps) / len(poses)
