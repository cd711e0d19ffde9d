"""Frames: beside Panda3D, on larger maps, after a brush, and while land is regenerated."""

import multiprocessing
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial

import moderngl
import numpy as np
import pygame

import flight
import panda
import pygame_terrain as pt
from measuring import Row, Scale, duration, faster, growth, race, seconds

POSES = 240  # four seconds at 60 frames a second: a very fast lap
FIRST_FRAME = """
import time; start = time.perf_counter()
import pygame_terrain as pt
terrain = pt.Terrain(pt.generate({side}, pt.Fault(), pt.Circles()), offscreen=True)
terrain.render(pt.FlyCamera.over(terrain), {screen})
print(time.perf_counter() - start)
"""


@cache
class Screen:
    """A framebuffer in a hidden window. A frame is a clear, a draw and a wait for the GPU."""

    def __init__(self, size: tuple[int, int]) -> None:
        pt.open_window((64, 64), flags=pygame.HIDDEN, vsync=False, samples=0)
        self._context, self._size = moderngl.create_context(), size
        self._depth = self._context.depth_texture(size)
        self._target = self._context.framebuffer(self._context.renderbuffer(size), self._depth)

    def frame(self, terrain: pt.Terrain, pose: flight.Pose) -> None:
        self._target.use()
        self._target.clear()
        terrain.draw(flight.camera(pose))
        self._context.finish()

    def time(self, terrain: pt.Terrain, pose: flight.Pose) -> float:
        return seconds(partial(self.frame, terrain, pose))

    def depth(self, terrain: pt.Terrain, pose: flight.Pose) -> np.ndarray:
        self.frame(terrain, pose)
        return np.frombuffer(self._depth.read(), np.float32).reshape(self._size[::-1])


def mean_frames(
    poses: list[flight.Pose], terrains: list[pt.Terrain], *timers: Callable[[flight.Pose], float]
) -> list[float]:
    """For each timer, a flight's mean frame, each the better of two laps. They take turns."""
    laps = []
    for _ in range(2):
        for terrain in terrains:
            terrain.look.sun_azimuth += 1  # so that no lighting is left over from the last lap
        for timer in timers:
            timer(poses[-1])
        laps.append([[timer(pose) for timer in timers] for pose in poses])
    return list(np.min(laps, axis=0).mean(axis=0))


def beside_panda(scale: Scale) -> Iterator[Row]:
    land, screen = flight.land(scale.side(1024)), Screen(scale.screen)
    poses, spawn = flight.poses(land, scale.side(POSES)), multiprocessing.get_context("spawn")
    with (
        ProcessPoolExecutor(1, spawn, panda.start, (land, scale.screen)) as peer,
        pt.Terrain(land, quality="low") as terrain,
    ):
        ours, lit, unlit = mean_frames(
            poses,
            [terrain],
            partial(screen.time, terrain),
            lambda pose: peer.submit(panda.time, "lit", pose).result(),
            lambda pose: peer.submit(panda.time, "unlit", pose).result(),
        )
        errors = [
            np.concatenate([flight.shape_errors(land, pose, depth(pose)) for pose in poses[::10]])
            for depth in (
                partial(screen.depth, terrain),
                lambda pose: peer.submit(panda.depth, pose).result(),
            )
        ]
    assert abs(len(errors[0]) / len(errors[1]) - 1) < 0.05, "the two drew different views"
    yield faster('a frame, "low"', ours, "ShaderTerrainMesh, plainly lit", lit)
    yield faster("... the same", ours, "ShaderTerrainMesh, unlit", unlit)
    for name, measure in ("mean", np.mean), ("95th percentile", partial(np.percentile, q=95)):
        ours, theirs = map(measure, errors)
        yield Row(
            f"... {name} of its shape's error",
            f"{ours:.2f} px",
            "ShaderTerrainMesh",
            f"{theirs:.2f} px",
            f"{ours / theirs:.2f}x",
        )


def to_a_surface(scale: Scale) -> Iterator[Row]:
    land = flight.land(scale.side(1024))
    poses, spawn = flight.poses(land, scale.side(POSES)), multiprocessing.get_context("spawn")
    with (
        ProcessPoolExecutor(1, spawn, panda.start, (land, scale.screen)) as peer,
        pt.Terrain(land, offscreen=True, quality="low") as terrain,
    ):
        ours, theirs = mean_frames(
            poses,
            [terrain],
            lambda pose: seconds(partial(terrain.render, flight.camera(pose), scale.screen)),
            lambda pose: peer.submit(panda.time_to_memory, pose).result(),
        )
    yield faster('render to a Surface, "low"', ours, "ShaderTerrainMesh, lit, to memory", theirs)


def over_a_world(scale: Scale) -> Iterator[Row]:
    """Ten seconds' flight at 100 cells a second, by the clock."""
    screen = Screen(scale.screen)
    for name in "fault", "alpine":
        recipe = pt.Recipe.preset(name)
        world = pt.World(*recipe.steps, seed=1, span=scale.side(1024))
        look = pt.Look(palette=recipe.palette, water_level=recipe.water_level)
        y = world.height_range[1]
        with pt.Terrain(world, quality="low", look=look) as terrain:
            terrain.wait(flight.camera(first := ((0, y, 0), (1, y - 0.25, 0))))
            screen.frame(terrain, first)
            times, start = [], time.perf_counter()
            while (x := 100 * (time.perf_counter() - start)) < scale.side(1000):
                times.append(screen.time(terrain, ((x, y, 0), (x + 1, y - 0.25, 0))))
        yield growth(
            f'the worst frame over a World, "{name}"',
            max(times),
            "the median frame",
            np.median(times),
        )


def large_maps(scale: Scale) -> Iterator[Row]:
    screen, sides = Screen(scale.screen), [scale.side(n) + 1 for n in (512, 1024, 4096, 8192)]
    terrains = small, usual, large, huge = [pt.Terrain(flight.land(side)) for side in sides]
    poses = flight.poses(usual.heightmap, scale.side(POSES))
    base, *times = mean_frames(
        poses, terrains, *(partial(screen.time, t) for t in (usual, large, huge))
    )
    for side, taken in zip(sides[2:], times, strict=True):
        yield growth(f"a frame at {side}", taken, f"at {sides[1]}", base)

    def stroke(terrain: pt.Terrain) -> None:
        terrain.apply(pt.Box(), brush=pt.Brush(500, 500, 32 * terrain.cell_size[0]))
        screen.frame(terrain, poses[1])

    times = race(scale.rounds, partial(stroke, large), partial(stroke, small))
    yield growth(f"a brush and a frame at {sides[2]}", times[0], f"at {sides[0]}", times[1])
    for terrain in terrains:
        terrain.release()


def stalls(scale: Scale) -> Iterator[Row]:
    screen, land = Screen(scale.screen), flight.land(scale.side(1024) + 1)
    pose = flight.poses(land, 12)[1]
    with pt.Terrain(land) as terrain:
        usual = np.median([screen.time(terrain, pose) for _ in range(20)])
        worst = 0.0
        for seed in range(3):
            future = terrain.regenerate(
                pt.Fault(), pt.Circles(), pt.Box(passes=2), pt.Relief(0.1), seed=seed
            )
            while not future.done():
                worst = max(worst, screen.time(terrain, pose))
            worst = max(worst, screen.time(terrain, pose))
            assert terrain.heightmap == future.result()
        yield growth("the worst frame of 3 regenerations", worst, "the median frame", usual)
        first, second = (seconds(partial(terrain.apply, pt.SmartBlur())) for _ in range(2))
        yield growth("a filter's first use", first, "its second", second)
        (taken,) = race(
            scale.rounds, lambda: (terrain.apply(pt.Box(passes=5)), screen.frame(terrain, pose))
        )
        yield growth("Box(passes=5), relighting and a frame", taken, "a frame", usual)
    script = FIRST_FRAME.format(side=scale.side(512) + 1, screen=scale.screen)
    taken = min(float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(2))
    yield Row("from import to the first frame", duration(taken), "", "", "")
