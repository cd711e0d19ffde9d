"""Props and foliage: what they take from the game's thread, and from a frame in software."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator

import numpy as np
import pygame

import flight
import frames
import pygame_terrain as pt
from games_thread import null_driver
from measuring import Row, Scale, growth

TREES, PROPS = 100_000, 1000
POSES = 48
LAP = 1200  # frames: twenty seconds, at about 120 units a second
RUN = 20  # a run along the ground is this many times slower


def on_the_games_thread(scale: Scale) -> Iterator[Row]:
    with null_driver() as process:
        yield from process.submit(_null_driver_rows, scale).result()


def in_software(scale: Scale) -> Iterator[Row]:
    land, screen = flight.land(scale.side(1024) + 1), frames.Screen(scale.screen)
    flown = flight.poses(land, scale.side(POSES))
    walked = [_lowered(land, pose) for pose in flown]
    with (
        pt.Terrain(land, quality="low") as bare,
        pt.Terrain(land, quality="low", look=pt.Look(foliage="temperate")) as wooded,
    ):
        for name, poses in ("flying", flown), ("near the ground", walked):
            ours, theirs = frames.mean_frames(
                poses,
                [wooded, bare],
                lambda pose: screen.time(wooded, pose),
                lambda pose: screen.time(bare, pose),
            )
            yield growth(f'a frame at "low" with foliage, {name}', ours, "without", theirs)


def _lowered(land: pt.Heightmap, pose: flight.Pose) -> flight.Pose:
    (x, y, z), (to_x, _, to_z) = pose
    y = land.get_height(x, z) + 3
    return (x, y, z), (to_x, y, to_z)


def _null_driver_rows(scale: Scale) -> list[Row]:
    land = flight.land(scale.side(1024) + 1)
    pt.open_window((scale.side(1920), scale.side(1080)), flags=pygame.HIDDEN, vsync=False)
    cameras = [flight.camera(pose) for pose in flight.poses(land, scale.side(LAP))]
    on_foot = flight.poses(land, RUN * len(cameras))[: len(cameras)]
    running = [flight.camera(_lowered(land, pose)) for pose in on_foot]
    bare, wooded, planted, peopled, crowded = (
        pt.Terrain(land, quality="high", look=pt.Look(water_level=10)) for _ in range(5)
    )
    spacing = flight.WIDTH * math.sqrt(0.57 / scale.side(TREES))
    wooded.look.foliage = [forest := pt.Foliage("conifer", spacing=spacing, clump=0)]
    planted.look.foliage = "temperate"
    spots = np.random.default_rng(0).uniform(0, flight.WIDTH, (scale.side(TREES), 2))
    crowded.props.add(pt.Prop(pt.Model.preset("conifer"), spots))

    picture = pygame.Surface((32, 32), pygame.SRCALPHA)
    for radius in range(16, 0, -1):
        pygame.draw.circle(picture, (200, 60, 40, 255 - 15 * radius), (16, 16), radius)
    places = np.random.default_rng(0).uniform(0, 680, (PROPS, 2)).tolist()
    props = [pt.Prop(picture, place, size=2) for place in places]
    peopled.props.add(props)
    flat, canvas = pygame.sprite.Group(), pygame.Surface((1280, 720), 0, 32)
    for place in places:
        sprite = pygame.sprite.Sprite(flat)
        sprite.image, sprite.rect = picture, picture.get_rect(topleft=place)

    def move(camera: pt.Camera) -> None:
        drift = camera.position.x / 100
        for prop, (x, z) in zip(props, places, strict=True):
            prop.position = x + drift, z

    shots = deque(pt.Prop(picture, place) for place in places[:8])

    def shoot(camera: pt.Camera) -> None:
        shots[0].kill()
        shots.rotate(-1)
        crowded.props.add(shots[-1])
        crowded.draw(camera)

    none, trees, palette, copies, still, moving, moved, blitted = _mean_times(
        cameras,
        [bare.draw],
        [wooded.draw],
        [planted.draw],
        [crowded.draw],
        [peopled.draw],
        [move, peopled.draw],
        [lambda camera: flat.draw(canvas)],
    )
    (shooting,) = _mean_times(cameras, [shoot])
    bare_run, planted_run = _mean_times(running, [bare.draw], [planted.draw])
    count, sprites = len(forest.points(wooded)), f"Group.draw of {PROPS:,} sprites"
    return [
        growth(f"draw with {count:,} trees", trees, "with none", none),
        growth("draw with a palette's foliage", palette, "with none", none),
        growth("... at a run, near the ground", planted_run, "with none", bare_run),
        growth(f"draw with a Prop of {len(spots):,} trees", copies, "with none", none),
        growth("... and a Prop added and removed in each frame", shooting, "with none", none),
        growth(f"what {PROPS:,} moved Props add to draw", moved - none, sprites, blitted),
        growth("... with the game's loop that moves them", moved + moving - none, sprites, blitted),
        growth("... when they stand still", still - none, sprites, blitted),
    ]


def _mean_times(
    cameras: list[pt.Camera], *turns: list[Callable[[pt.Camera], object]]
) -> np.ndarray:
    """For each call of each turn, its mean time on this thread over the better of two laps."""

    def timed(work: Callable[[pt.Camera], object], camera: pt.Camera) -> float:
        start = time.thread_time()
        work(camera)
        return time.thread_time() - start

    def lap(turn: list[Callable[[pt.Camera], object]]) -> np.ndarray:
        return np.mean([[timed(work, camera) for work in turn] for camera in cameras], axis=0)

    return np.min([np.concatenate([lap(turn) for turn in turns]) for _ in range(2)], axis=0)
