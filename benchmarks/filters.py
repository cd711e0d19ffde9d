"""Filters and queries beside SciPy, OpenCV and Panda3D."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import cv2
import numpy as np
import pygame
from panda3d import core
from scipy import ndimage

import pygame_terrain as pt
from measuring import Row, Scale, duration, faster, growth, race, require_same

WEIGHTS = np.random.default_rng(0).uniform(0, 1, (5, 5))


def repeated(
    one_pass: Callable[[np.ndarray], np.ndarray], passes: int, heights: np.ndarray
) -> np.ndarray:
    for _ in range(passes):
        heights = one_pass(heights)
    return heights


def on_gpu(terrain: pt.Terrain, step: pt.Step) -> np.ndarray:
    terrain.apply(step)
    return terrain.heightmap.heights


def beside_peers(scale: Scale) -> Iterator[Row]:
    """Ours run with the default edges, which the peers lack; with "clamp" they must agree."""
    land = pt.generate(scale.side(1024), pt.Fault(), pt.Raise(200))
    scipy = (
        "ndimage.correlate",
        partial(ndimage.correlate, weights=np.full((3, 3), 1 / 9), mode="nearest"),
    )
    opencv = "cv2.blur", partial(cv2.blur, ksize=(3, 3), borderType=cv2.BORDER_REPLICATE)
    with pt.Terrain(land, offscreen=True, undo_bytes=0) as terrain:
        runners = {"CPU": lambda step: land.apply(step).heights, "GPU": partial(on_gpu, terrain)}
        for passes, where, (peer, one_pass) in (
            (1, "CPU", scipy),
            (1, "CPU", opencv),
            (50, "CPU", opencv),
            (50, "GPU", scipy),
        ):
            ours, theirs = runners[where], partial(repeated, one_pass, passes, land.heights)
            require_same(ours(pt.Box(passes=passes, edges="clamp")), theirs())
            times = race(scale.rounds, partial(ours, pt.Box(passes=passes)), theirs)
            yield faster(f"Box(passes={passes}), {where}", times[0], f"{passes} x {peer}", times[1])


def hard_cases(scale: Scale) -> Iterator[Row]:
    land = pt.generate(scale.side(1024), pt.Fault())
    cases = {
        'Box(passes=50, edges="keep")': pt.Box(passes=50, edges="keep"),
        "Box(passes=5000)": pt.Box(passes=5000),
        "Matrix, 5 x 5, not separable": pt.Matrix(WEIGHTS),
        "NeighborAverage(passes=10)": pt.NeighborAverage(passes=10),
        "SmartBlur()": pt.SmartBlur(),
        "Band()": pt.Band(),
        "ThermalErosion(10)": pt.ThermalErosion(10),
    }
    for name, step in cases.items():
        with pt.Terrain(land, offscreen=True, undo_bytes=0) as terrain:
            require_same(on_gpu(terrain, step), land.apply(step).heights)
            gpu, cpu = race(
                1 + scale.rounds // 3, partial(on_gpu, terrain, step), partial(land.apply, step)
            )
        yield faster(f"{name}, GPU", gpu, "ours, CPU", cpu)


def thread_seconds(frame: Callable[[int], object], count: int) -> float:
    """The mean time that frames take from this thread, which leaves out the driver's own."""
    frame(0)
    start = time.thread_time()
    for number in range(1, count + 1):
        frame(number)
    return (time.thread_time() - start) / count


def live_frames(terrain: pt.Terrain) -> dict[str, Callable[[int], None]]:
    """A tiny window leaves what a player with a GPU pays, and the vertices: a GPU takes those."""
    camera, middle = pt.FlyCamera.over(terrain), terrain.extent[0] / 2

    def unfiltered(number: int) -> None:
        camera.position += (0.1, 0, 0)
        terrain.draw(camera)
        terrain.get_height(middle, middle)
        pygame.display.flip()

    def frame(number: int, *, merge: bool = False, undo: bool = False) -> None:
        if undo and number:
            terrain.undo()
        terrain.apply(pt.Box(passes=5), merge=merge and number > 0)
        unfiltered(number)

    return {
        "apply(Box(passes=5))": frame,
        "apply, merged": partial(frame, merge=True),
        "undo, apply": partial(frame, undo=True),
        "no filter": unfiltered,
    }


def on_the_games_thread(scale: Scale) -> Iterator[Row]:
    """Smoothing in every frame. The runs are long enough to include the odd full readback."""
    pt.open_window((64, 64), flags=pygame.HIDDEN, vsync=False, samples=0)
    for side in scale.side(1024) + 1, scale.side(4096) + 1:
        land = pt.generate(side, pt.Noise(octaves=4))
        (cpu,) = race(scale.rounds, partial(land.apply, pt.Box(passes=5)))
        with pt.Terrain(land, quality="high") as terrain:
            for name, frame in live_frames(terrain).items():
                terrain.heightmap = land
                ours = thread_seconds(frame, 6 * scale.rounds)
                work = f"{name}, draw and get_height, at {side}"
                yield growth(work, ours, "Heightmap.apply", cpu)
            terrain.heightmap = land
            require_same(on_gpu(terrain, pt.Box(passes=5)), land.apply(pt.Box(passes=5)).heights)


def queries(scale: Scale) -> Iterator[Row]:
    """The peers are bilinear, which on a plane is the same as our triangles."""
    side = scale.side(1024) + 1
    heights = np.add.outer(np.linspace(0, 0.25, side), np.linspace(0, 0.75, side))
    land = pt.Heightmap(heights)
    at = np.random.default_rng(0).uniform(0, side - 1, (2, 10**6 // scale.shrink**2))
    ours = partial(land.get_height, at[1], at[0])
    theirs = partial(ndimage.map_coordinates, land.heights, at, order=1)
    require_same(ours(), theirs())
    times = race(scale.rounds, ours, theirs)
    yield faster("get_height, a million points", times[0], "ndimage.map_coordinates", times[1])

    image = core.PNMImage(side, side, 1, 65535)
    for (z, x), height in np.ndenumerate(heights[::-1]):
        image.set_gray(x, z, height)
    panda = core.GeoMipTerrain("peer")
    panda.set_heightfield(image)
    points = at[:, :10_000].T.tolist()

    def one_by_one(get: Callable[[float, float], float]) -> list[float]:
        return [get(x, z) for x, z in points]

    ours, theirs = partial(one_by_one, land.get_height), partial(one_by_one, panda.get_elevation)
    require_same(np.array(ours()), np.array(theirs()))
    times = [each / len(points) for each in race(scale.rounds, ours, theirs)]
    yield faster("get_height, one point", times[0], "GeoMipTerrain.get_elevation", times[1])
    (ray,) = race(scale.rounds, partial(land.raycast, (0, 1, 0), (1, -0.5 / side, 0.9)))
    yield Row("raycast across the map", duration(ray), "", "", "")
