"""`pygame-terrain check`: whether this machine's driver filters and draws right, and how quickly.

Each picture is compared with what NumPy says it should show, so no stored one can go out of date.
"""

import math
import platform
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib import metadata

import numpy as np
import pygame
from numpy.typing import NDArray

import pygame_terrain as pt

from .messages import one_line, tell

QUALITIES = "low", "medium", "high"
SIZE = 192, 108  # of the pictures that are compared
FILTERS = pt.Box(passes=5), pt.Gaussian(3), pt.NeighborAverage(), pt.SmartBlur(), pt.Band()
FILTER_ERROR = 1e-4  # of the land's range of heights
PICTURE_ERROR = 0.03  # the share of the pixels that may be wrong; those on edges often are
PACKAGES = "pygame", "pygame-ce", "numpy", "moderngl"
DEGREES_A_FRAME = 0.2  # that the timed flight goes round the map

Mask = NDArray[np.bool_]


def run(resolution: tuple[int, int], seconds: float) -> None:
    """Print the report. Raises GraphicsError at the end if any part of it failed."""
    installed = {each.name.lower(): each.version for each in metadata.distributions() if each.name}
    tell(f"pygame-terrain {pt.__version__}, Python {platform.python_version()}")
    tell(", ".join(f"{name} {installed[name]}" for name in PACKAGES if name in installed))
    tell(platform.platform())
    land, failures = pt.generate(129, pt.Noise(), pt.Relief(0.15), seed=1), 0
    with pt.Terrain(land, offscreen=True) as terrain:
        tell(f"{terrain.renderer} ({'a GPU' if terrain.hardware else 'software'})\n")
        for name, check in _checks(terrain, land, resolution, seconds):
            try:
                passed, found = check()
            except pt.GraphicsError as error:
                passed, found = False, one_line(error)
            failures += not passed
            tell(f"{'ok' if passed else 'FAILED':8}{name:24}{found}")
    if failures:
        raise pt.GraphicsError(f"{failures} of the checks failed: put this report in a bug report")


def _checks(
    terrain: pt.Terrain, land: pt.Heightmap, resolution: tuple[int, int], seconds: float
) -> Iterator[tuple[str, Callable[[], tuple[bool, str]]]]:
    for step in FILTERS:
        yield type(step).__name__, partial(_filter, terrain, land, step)
    pictures = {"outline": _outline, "paint": _paint, "shadows": _shadows, "World": _world}
    for quality in QUALITIES:
        terrain.quality = quality  # type: ignore[assignment]
        for name, picture in pictures.items():
            yield f"{name}, {quality}", partial(_compare, terrain, land, picture)
        yield f"flight, {quality}", partial(_flight, terrain, resolution, seconds)


def _filter(terrain: pt.Terrain, land: pt.Heightmap, step: pt.Step) -> tuple[bool, str]:
    terrain.heightmap = land
    terrain.apply(step)
    error = np.abs(terrain.heightmap.heights - land.apply(step).heights).max()
    share = float(error / np.ptp(land.heights))
    return share < FILTER_ERROR, f"differs from NumPy by {share:.1e} of the relief"


def _compare(
    terrain: pt.Terrain, land: pt.Heightmap, picture: Callable[[pt.Terrain], tuple[Mask, Mask]]
) -> tuple[bool, str]:
    terrain.heightmap = land
    terrain.look = pt.Look(palette=[pt.Material("white", mottle=0)], sky=False, walls=False, haze=0)
    drawn, expected = picture(terrain)
    wrong = float((drawn != expected).mean())
    return wrong < PICTURE_ERROR, f"{wrong:.1%} of the pixels are wrong"


def _shot(terrain: pt.Terrain, camera: pt.Camera) -> tuple[NDArray[np.int_], pt.Hit]:
    """The RGBA of each pixel, and where the ray through it meets the land."""
    terrain.wait(camera)
    rgba = pygame.image.tobytes(terrain.render(camera, SIZE), "RGBA")
    pixels = np.mgrid[: SIZE[1], : SIZE[0]][::-1].reshape(2, -1).T + 0.5
    hits = terrain.raycast(*camera.ray(pixels, SIZE), 400)
    assert hits is not None
    return np.frombuffer(rgba, np.uint8).reshape(-1, 4).astype(int), hits


def _from_above() -> pt.Camera:
    return pt.Camera((64, 110, 64), (64, 0, 64), fov=30)


def _outline(terrain: pt.Terrain) -> tuple[Mask, Mask]:
    terrain.cut_hole(pt.Brush(64, 90, 20, hardness=1))
    colors, hits = _shot(terrain, pt.Camera((64, 70, 170), (64, 0, 64)))
    return colors[:, 3] > 127, np.isfinite(hits.distance)


def _paint(terrain: pt.Terrain) -> tuple[Mask, Mask]:
    terrain.paint("red", pt.Brush(70, 60, 15, hardness=1))
    colors, hits = _shot(terrain, _from_above())
    inside = np.hypot(hits.point[:, 0] - 70, hits.point[:, 2] - 60) < 15
    return colors[:, 0] > 1.5 * colors[:, 1], inside


def _shadows(terrain: pt.Terrain) -> tuple[Mask, Mask]:
    """A cliff 20 high faces west, and the sun is behind it, 45 degrees up."""
    terrain.heightmap = pt.Heightmap(np.tile(20.0 * (np.arange(129) >= 64), (129, 1)))
    terrain.look.sun_azimuth, terrain.look.sun_elevation = 90, 45
    colors, hits = _shot(terrain, _from_above())
    light, x = colors[:, 1], hits.point[:, 0]
    return light < (light.max() + np.median(light[abs(x - 50) < 2])) / 2, abs(x - 54) < 10


def _world(terrain: pt.Terrain) -> tuple[Mask, Mask]:
    """Paint a billion units from the origin, seen from the side, so that its heights count."""
    terrain.world = world = pt.World(pt.Noise(), pt.Relief(0.15), seed=1, span=64)
    terrain.paint("red", pt.Brush(1e9, 0, 12, hardness=1))
    y = world.get_height(1e9, 0)
    colors, hits = _shot(terrain, pt.Camera((1e9, y + 40, 40), (1e9, y, 0), fov=30))
    return colors[:, 0] > 1.5 * colors[:, 1], np.hypot(*(hits.point[:, ::2] - (1e9, 0)).T) < 12


def _flight(terrain: pt.Terrain, resolution: tuple[int, int], seconds: float) -> tuple[bool, str]:
    """Round a wooded island. The time includes reading each picture back."""
    terrain.heightmap = land = pt.Recipe.preset("island").generate(seed=1)
    terrain.look = pt.Look(foliage="temperate", water_level=0)
    middle, times = land.extent[0] / 2, list[float]()
    camera = pt.Camera((middle, 0, 0), (middle, land.height_range[1] / 2, middle))
    while sum(times[1:]) < seconds or len(times) < 2:  # the first frame compiles
        turn = math.radians(DEGREES_A_FRAME * len(times))
        x, z = middle + 0.6 * middle * math.sin(turn), middle + 0.6 * middle * math.cos(turn)
        camera.position = x, max(land.get_height(x, z), 0) + 30, z
        start = time.perf_counter()
        terrain.render(camera, resolution)
        times.append(time.perf_counter() - start)
    usual, worst = 1000 * np.median(times[1:]), 1000 * max(times[1:])
    size = "{} x {}".format(*resolution)
    return True, f"{usual:.1f} ms a frame at {size}, and {worst:.1f} at worst"
