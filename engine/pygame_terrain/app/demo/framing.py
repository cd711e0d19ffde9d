"""Where the camera starts, and where it goes when the land is replaced."""

import pygame_terrain as pt

from .. import viewing
from .opening import GENERATOR, SEED
from .workbench import Workbench

# Chosen views, by the land's name, its seed and whether it is endless. Each is an eye and a target,
# in units of the land's width.
VIEWS = {
    (GENERATOR, SEED, False): ((0.29, 0.072, 0.078), (0.535, 0.023, 0.547)),  # a lake and a peak
    (GENERATOR, SEED, True): ((0.273, 0.08, -0.156), (0.66, 0.02, -0.57)),  # down a sound
    ("continents preset", 0, True): ((1.85, 0.11, -0.72), (0.59, 0, -1.02)),  # coast, plain, range
}
FOV = 55
CLEARANCE = 0.03  # the camera's least height above the ground, as a share of the land's width


class Framing:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self.camera = bench, _first_view(bench)
        self._placed, self._bounds = self.camera.position, _bounds(bench.terrain)
        self._recipe = bench.state.recipe

    def follow(self) -> None:
        """Move the camera to suit new land. If the user has flown it, only new bounds move it."""
        bench, camera = self._bench, self.camera
        camera.ground, bounds = bench.terrain, _bounds(bench.terrain)  # a level is another Terrain
        if (bounds, bench.state.recipe) == (self._bounds, self._recipe):
            return
        if bounds != self._bounds or (bench.state.recipe and camera.position == self._placed):
            view = _first_view(bench)
            camera.position, camera.target, camera.walking = view.position, view.target, False
            camera.speed, camera.eye_height = view.speed, view.eye_height
            self._placed = view.position
        elif bench.state.recipe and not camera.walking:
            _lift(camera, bench.terrain)
        self._bounds, self._recipe = bounds, bench.state.recipe


def _first_view(bench: Workbench) -> pt.FlyCamera:
    """A chosen view of land that has one, and an overview of any other."""
    terrain, state = bench.terrain, bench.state
    camera = pt.FlyCamera.over(terrain, fov=FOV)
    if state.recipe and (view := VIEWS.get((state.name, state.recipe.seed, state.endless))):
        width, depth = _extent(terrain)
        camera.position, camera.target = (
            (x * width, y * max(width, depth), z * depth) for x, y, z in view
        )
        _lift(camera, terrain)
    return camera


def _lift(camera: pt.FlyCamera, terrain: pt.Terrain) -> None:
    """Raise the camera and its target until the camera is clear of the ground and the trees."""
    (x, y, z), (ahead_x, ahead_y, ahead_z) = camera.position, camera.target
    rise = max(terrain.get_height(x, z) + CLEARANCE * max(_extent(terrain)) - y, 0)
    camera.position, camera.target = (x, y + rise, z), (ahead_x, ahead_y + rise, ahead_z)


def _extent(terrain: pt.Terrain) -> tuple[float, float]:
    world, (across, down) = terrain.world, terrain.cell_size
    return (world.span * across, world.span * down) if world else terrain.extent


def _bounds(terrain: pt.Terrain) -> object:
    tiles = viewing.tiles_of(terrain.world)
    return (tiles and tiles.area) if terrain.world else terrain.origin, _extent(terrain)
