"""What rivers, lakes and live water add to a frame, on the game's own thread."""

import time
from collections.abc import Callable, Iterator

import pygame

import flight
import pygame_terrain as pt
from games_thread import null_driver
from measuring import Row, Scale, growth

LAND = pt.Noise(octaves=8), pt.Relief(0.12, submerged=0.15)
POSES, LAPS, TINY = 60, 3, (64, 36)


def on_the_games_thread(scale: Scale) -> Iterator[Row]:
    with null_driver() as process:
        dry, sea, rivers = process.submit(_drawing, scale).result()
    yield growth("draw, with a sea", sea, "with no water", dry)
    yield growth("draw, with a sea, rivers and lakes", rivers, "with a sea", sea)
    still, poured, raining = _flowing(scale)
    work = f"`flow(1 / 60)` and draw, {scale.side(512) + 1}"
    yield growth(f"{work}, with a `pour` in each frame", poured, "draw", still)
    yield growth(f"{work}, with rain everywhere", raining, "draw", still)


def _drawing(scale: Scale) -> list[float]:
    pt.open_window((scale.side(1920), scale.side(1080)), flags=pygame.HIDDEN, vsync=False)
    dry, times = pt.generate(scale.side(1024) + 1, *LAND), []
    for land, sea_level in (dry, None), (dry, 0), (dry.apply(pt.Rivers()), 0):
        with pt.Terrain(land, quality="high", look=pt.Look(water_level=sea_level)) as terrain:
            times.append(_best_lap(terrain.draw, dry, scale))
    return times


def _flowing(scale: Scale) -> list[float]:
    """The null driver cannot read results back, so this takes the real one and a tiny window."""
    land = pt.generate(scale.side(512) + 1, *LAND, pt.Rivers())
    pt.open_window(TINY, flags=pygame.HIDDEN, vsync=False, samples=0)
    with pt.Terrain(land, quality="high", look=pt.Look(water_level=0)) as terrain:
        middle = land.extent[0] / 2

        def pouring(camera: pt.Camera) -> None:
            terrain.pour(0.1, pt.Brush(middle, middle, 4), merge=True)
            terrain.flow(1 / 60, merge=True)
            terrain.draw(camera)

        def raining(camera: pt.Camera) -> None:
            terrain.flow(1 / 60, rain=0.01, merge=True)
            terrain.draw(camera)

        return [_best_lap(frame, land, scale) for frame in (terrain.draw, pouring, raining)]


def _best_lap(frame: Callable[[pt.Camera], object], land: pt.Heightmap, scale: Scale) -> float:
    cameras, laps = [flight.camera(pose) for pose in flight.poses(land, scale.side(POSES))], []
    for _ in range(LAPS):
        start = time.thread_time()
        for camera in cameras:
            frame(camera)
            pygame.display.flip()
        laps.append((time.thread_time() - start) / len(cameras))
    return min(laps)
