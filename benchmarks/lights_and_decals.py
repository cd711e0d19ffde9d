"""What Lights and Decals add to a frame: on the game's thread with a GPU, and in software."""

import time
from collections.abc import Callable, Iterator

import numpy as np
import pygame

import flight
import pygame_terrain as pt
from games_thread import null_driver
from measuring import Row, Scale, growth

LAPS = 6
PALETTES = "desert", "alpine", "tropical", "arctic"
WHOLE_MAP = 0, 0, flight.WIDTH, flight.WIDTH
WORKS = {
    "16 Lights": {"lights": 16},
    "1,000 Lights": {"lights": 1000},
    "an unlit Decal": {"decal": "unlit"},
    "... whose 256 x 256 picture changes": {"decal": "unlit", "changing": True},
    "a lit Decal": {"decal": "lit"},
    "rivers, four biomes, 16 Lights and a Decal": {"lights": 16, "decal": "lit", "regions": True},
}


def on_the_games_thread(scale: Scale) -> Iterator[Row]:
    with null_driver() as process:
        yield from process.submit(_null_driver_rows, scale).result()


def in_software(scale: Scale) -> Iterator[Row]:
    def show(terrain: pt.Terrain, camera: pt.Camera) -> None:
        terrain.render(camera, scale.screen)

    options = {"offscreen": True, "quality": "low"}
    for work in "16 Lights", "an unlit Decal", "a lit Decal":
        games = (_game(scale, show, options, **extras) for extras in (WORKS[work], {}))
        ours, plain = _best_laps(list(games), scale.side(16), time.perf_counter)
        yield growth(f'render at "low" with {work}', ours, "without", plain)


def _null_driver_rows(scale: Scale) -> list[Row]:
    pt.open_window((scale.side(1920), scale.side(1080)), flags=pygame.HIDDEN, vsync=False)
    games = [
        _game(scale, pt.Terrain.draw, {"quality": "high"}, **extras)
        for extras in ({}, *WORKS.values())
    ]
    plain, *times = _best_laps(games, scale.side(240), time.thread_time)
    return [
        growth(work if work[0] == "." else f"draw with {work}", taken, "without", plain)
        for work, taken in zip(WORKS, times, strict=True)
    ]


def _game(
    scale: Scale,
    show: Callable[[pt.Terrain, pt.Camera], None],
    options: dict,
    lights: int = 0,
    decal: str | None = None,
    changing: bool = False,
    regions: bool = False,
) -> Callable[[int], None]:
    """Lights stand on the ground, and decals cover the whole map."""
    land, look = flight.land(scale.side(1024) + 1), pt.Look(water_level=30)
    if regions:
        land = land.apply(pt.Rivers(sea_level=30))
        zones = (pt.Zone(pt.Noise(), share=0.2, seed=seed) for seed in range(4))
        look.biomes = [pt.Biome(name, mask=next(zones)) for name in PALETTES]
    picture = pygame.Surface((256, 256), pygame.SRCALPHA)
    picture.fill((0, 0, 0, 100))
    look.decals = [pt.Decal(picture, WHOLE_MAP, lit=decal == "lit")] if decal else []
    terrain = pt.Terrain(land, look=look, **options)
    places = np.random.default_rng(0).uniform(0.2, 0.8, (lights, 2)) * flight.WIDTH
    terrain.props.add(pt.Light(place, radius=20) for place in places)
    cameras = [flight.camera(pose) for pose in flight.poses(land, 240)]

    def frame(number: int) -> None:
        if changing:
            look.decals[0].picture = picture
        show(terrain, cameras[number])

    return frame


def _best_laps(
    games: list[Callable[[int], None]], frames: int, clock: Callable[[], float]
) -> list[float]:
    """Each game's mean time for a frame, with each frame at its best over several laps."""

    def lap(frame: Callable[[int], None]) -> list[float]:
        times = [clock()]
        for number in range(frames):
            frame(number)
            times.append(clock())
        return list(np.diff(times))

    return list(np.min([[lap(frame) for frame in games] for _ in range(LAPS)], axis=0).mean(axis=1))
