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
        *(_mean(work, cameras) for work in (terrain.draw, dab, sun)),
        _mean(endless.draw, circling),
    ]


def _panda(scale: Scale, screen: tuple[int, int]) -> float:
    land = flight.land(scale.side(1024))
    peer = panda.Panda(land, screen)
    return _mean(partial(peer.frame, "lit"), flight.poses(land, scale.side(POSES)))


def _mean(frame: Callable[[Any], object], poses: list[Any]) -> float:
    """The thread's own time for a frame, in the best lap."""
    laps = []
    for _ in range(LAPS + 1):
        start = time.thread_time()
        for pose in poses:
            frame(pose)
        laps.append(time.thread_time() - start)
    return min(laps) / len(poses)
